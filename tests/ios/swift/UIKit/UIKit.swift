// Declarations of the part of UIKit that the demo names. They are only compiled against.
@MainActor public class UIApplication {
    public static let shared = UIApplication()
    public var isIdleTimerDisabled = false
}
