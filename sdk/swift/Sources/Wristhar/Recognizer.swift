import CWristhar
import Foundation

/// Turns timestamped samples into decisions. It may be called from any thread.
///
///     let recognizer = Recognizer(.default)
///     if let decision = recognizer.push(sample).decision { print(decision.label) }
public final class Recognizer: @unchecked Sendable {  // `lock` guards all that changes
    public let model: ActivityModel
    private let memory: UnsafeMutableRawPointer
    private let raw: OpaquePointer
    private let lock = NSLock()
    private var external: ExternalRuntime?

    /// A recogniser on the native runtime.
    public convenience init(_ model: ActivityModel) {
        self.init(model, network: nil)
    }

    package init(_ model: ActivityModel, network: Network?) {
        let size = Int(wristhar_recognizer_size(model.raw))
        self.model = model
        memory = .allocate(byteCount: size, alignment: 16)
        raw = wristhar_recognizer_init(model.raw, memory, size)
        external = network.map { ExternalRuntime(model, network: $0) }
    }

    deinit { memory.deallocate() }

    /// Takes one sample, at whatever rate they come.
    @discardableResult
    public func push(_ sample: Sample) -> Status {
        locked {
            var sample = sample.raw
            var decision = wristhar_decision()
            do {
                let status =
                    try external?.push(raw, &sample, &decision)
                    ?? wristhar_recognizer_push(raw, &sample, &decision)
                return translate(status, decision)
            } catch {
                return .runtimeFailed(error.localizedDescription)
            }
        }
    }

    /// Forgets the samples, the context and the counters. Keeps the strictness and what was taught.
    public func reset() {
        locked { wristhar_recognizer_reset(raw) }
    }

    /// Sets the share of known activity to give up as unknown: from 0 (never say unknown) to 0.5.
    public func setStrictness(_ share: Float) throws {
        guard locked({ wristhar_recognizer_set_strictness(raw, share) }) == WRISTHAR_OK else {
            throw WristharError.badArgument("The strictness is \(share). Give 0 to 0.5.")
        }
    }

    public var counters: Counters {
        let counts = locked { wristhar_recognizer_counters(raw) }
        return Counters(
            samples: counts.samples, refused: counts.refused, gaps: counts.gaps,
            restarts: counts.restarts)
    }

    /// The logits of the latest decision, one for each label.
    public var logits: [Float] {
        locked {
            Array(
                UnsafeBufferPointer(
                    start: wristhar_recognizer_logits(raw), count: model.labels.count))
        }
    }

    // MARK: Teaching

    /// Decisions from now on are examples of `label`. Half a minute is enough.
    public func teach(_ label: String) throws {
        let index = Int32(try index(of: label))
        _ = locked { wristhar_recognizer_teach(raw, index) }
    }

    /// Stops teaching, and keeps what was learnt.
    public func endLesson() {
        _ = locked { wristhar_recognizer_teach(raw, Int32(WRISTHAR_UNKNOWN)) }
    }

    /// Drops everything that was taught.
    public func forget() {
        locked { wristhar_recognizer_forget(raw) }
    }

    /// What was taught, as a few bytes that are the same on every platform.
    public func save() -> Data {
        var state = [UInt8](repeating: 0, count: Int(wristhar_personal_size(model.raw)))
        let size = state.count
        _ = locked { wristhar_recognizer_save(raw, &state, size) }  // fails only on a wrong size
        return Data(state)
    }

    /// Replaces what was taught with a saved state. If it throws, nothing has changed.
    public func restore(_ state: Data) throws {
        let bytes = [UInt8](state)
        guard locked({ wristhar_recognizer_restore(raw, bytes, bytes.count) }) == WRISTHAR_OK else {
            throw WristharError.badState(
                "The personal state is damaged or from another model. Teach this model anew.")
        }
    }

    // MARK: Private

    private func index(of label: String) throws -> Int {
        // Swift takes two spellings of an accented letter as equal, but they may be two labels.
        let exact = model.labels.firstIndex { $0.utf8.elementsEqual(label.utf8) }
        guard let index = exact ?? model.labels.firstIndex(of: label) else {
            throw WristharError.badArgument(
                "The model has no label \(label.debugDescription). Give one of \(model.labels).")
        }
        return index
    }

    private func translate(_ status: wristhar_status, _ decision: wristhar_decision) -> Status {
        switch status {
        case WRISTHAR_OK: return .ok
        case WRISTHAR_DECISION: return .decided(Decision(decision) { model.labels[$0] })
        case WRISTHAR_RESTARTED: return .restarted
        case WRISTHAR_BAD_SAMPLE: return .badSample
        case WRISTHAR_BAD_TIME: return .badTime
        case WRISTHAR_MISSING_SENSOR: return .missingSensor
        default: return .runtimeFailed(String(cString: wristhar_status_text(status)))
        }
    }

    private func locked<Value>(_ body: () -> Value) -> Value {
        lock.lock()
        defer { lock.unlock() }
        return body()
    }
}
