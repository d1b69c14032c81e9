import Combine
import Foundation
import Wristhar
import WristharBluetooth

/// The model that `har-export daily --target ios --out ios-demo/bundle` wrote.
enum Exported {
    static let model = ActivityModel.default
    /// What benchmark rows call it.
    static let name = "daily"
}

/// Joins the session to the real sources and to SwiftUI. It outlives every view, so turning the
/// phone loses nothing.
@MainActor
final class Store: ObservableObject {
    let session: Session

    init() {
        let documents = FileManager.default.urls(for: .documentDirectory, in: .userDomainMask)[0]
        session = Session(model: Exported.model, folder: documents) { source, name, take in
            switch source {
            case .phone:
                for try await sample in MotionSource.samples(for: Exported.model) {
                    take(.sample(sample))
                }
            case .node:
                for try await event in NodeSource.samples(for: Exported.model, named: name) {
                    take(event)
                }
            }
        }
        session.willChange = { [weak self] in self?.objectWillChange.send() }
    }

    var state: Session.State {
        get { session.state }
        set { session.state = newValue }
    }

    var hasMessage: Bool {
        get { state.message != nil }
        set { if !newValue { state.message = nil } }
    }
}
