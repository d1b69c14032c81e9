import Wristhar

/// Runs of equal decisions, newest first.
struct Timeline {
    struct Run: Identifiable {
        let id: Int
        let label: String
        /// Nil for unknown.
        let index: Int?
        var seconds: Double
    }

    private(set) var runs: [Run] = []
    private var latest: Int64?

    mutating func add(_ decision: Decision) {
        let elapsed = latest.map { Double(decision.timeMicroseconds - $0) / 1e6 }
        latest = decision.timeMicroseconds
        if let elapsed, runs.first?.index == decision.index {
            runs[0].seconds += elapsed
        } else {
            let id = (runs.first?.id ?? 0) + 1
            runs.insert(
                Run(id: id, label: decision.label, index: decision.index, seconds: elapsed ?? 0),
                at: 0)
            runs = Array(runs.prefix(50))
        }
    }

    /// The time until the next decision belongs to no run.
    mutating func interrupt() { latest = nil }
}
