import Foundation
import Wristhar

/// A few seconds to get going, then half a minute of one activity. Only time with samples counts.
struct Lesson {
    static let leadIn = 5.0
    static let length = 30.0

    let label: String
    /// The personal state to go back to if the lesson is abandoned.
    let before: Data
    private var elapsed = 0.0
    private var latest: Int64?

    init(label: String, before: Data) {
        self.label = label
        self.before = before
    }

    var hasBegun: Bool { elapsed >= Self.leadIn }
    /// From 0 to 1.
    var progress: Double { min(1, max(0, elapsed - Self.leadIn) / Self.length) }

    mutating func advance(to sample: Sample) {
        let step = Double(sample.timeMicroseconds - (latest ?? sample.timeMicroseconds)) / 1e6
        elapsed += min(max(step, 0), 0.25)
        latest = sample.timeMicroseconds
    }
}
