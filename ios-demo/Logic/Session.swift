import Foundation
import Wristhar
import WristharBluetooth

/// Everything that the screens show and do, with nothing of SwiftUI or of Apple's sensors in it.
@MainActor
final class Session {
    enum Source: Hashable { case phone, node }

    struct State {
        var source = Source.phone
        var nodeName = ""
        /// What the user asked for. It stays true while the phone's sensors pause in the background.
        var isRunning = false
        var link = "Stopped"
        var missed = 0
        var decision: Decision?
        var timeline = Timeline()
        var recordingSeconds: Int?
        var recordings: [URL] = []
        var lesson: Lesson?
        var message: String?
    }

    /// Reads a source until it fails or the task is cancelled, and hands over what comes.
    typealias Reader = @MainActor (
        Source, _ nodeName: String?, _ take: @MainActor (NodeEvent) -> Void
    ) async throws -> Void

    var willChange: () -> Void = {}
    var state = State() { willSet { willChange() } }
    var labels: [String] { recognizer.model.labels }

    private let recognizer: Recognizer
    private let read: Reader
    private let recordingsFolder: URL
    private let personalFile: URL
    private var task: Task<Void, Never>?
    private var recorder: Recorder?

    init(model: ActivityModel, folder: URL, read: @escaping Reader) {
        recognizer = Recognizer(model)
        self.read = read
        recordingsFolder = folder.appendingPathComponent("Recordings")
        personalFile = folder.appendingPathComponent("personal-\(model.id).bin")
        listRecordings()
        if let saved = try? Data(contentsOf: personalFile) {
            attempt { try recognizer.restore(saved) }
        }
    }

    // MARK: The source

    func start() {
        guard task == nil else { return }
        state.isRunning = true
        state.link = state.source == .phone ? "This phone's sensors" : "Starting Bluetooth"
        state.missed = 0
        recognizer.reset()
        let name = state.nodeName.isEmpty ? nil : state.nodeName
        task = Task { [source = state.source] in
            var failure: Error?
            do {
                try await read(source, name) { if !Task.isCancelled { take($0) } }
            } catch {
                failure = error
            }
            guard !Task.isCancelled else { return }
            stop()
            if let failure { state.message = failure.localizedDescription }
        }
    }

    func stop() {
        pause()
        state.isRunning = false
    }

    /// iOS suspends an app that only reads motion. A node's packets keep it awake, so those go on.
    func enterBackground() {
        if state.source == .phone { pause() }
    }

    func enterForeground() {
        if state.isRunning { start() }
    }

    private func pause() {
        task?.cancel()
        task = nil
        finishRecording()
        abandonLesson()
        interrupt()
        state.link = "Stopped"
    }

    private func interrupt() {
        state.decision = nil
        state.timeline.interrupt()
    }

    private func take(_ event: NodeEvent) {
        switch event {
        case .sample(let sample): take(sample)
        case .decision(let decision): show(decision)
        case .missed(let count): state.missed += count
        case .state(let link):
            interrupt()
            state.link = Self.describe(link)
        }
    }

    private func take(_ sample: Sample) {
        switch recognizer.push(sample) {
        case .ok: break
        case .decided(let decision): show(decision)
        case .restarted: interrupt()
        case .badSample, .badTime, .missingSensor, .runtimeFailed: return
        }
        record(sample)
        learn(sample)
    }

    private func show(_ decision: Decision) {
        state.decision = decision
        state.timeline.add(decision)
    }

    private static func describe(_ link: NodeState) -> String {
        switch link {
        case .bluetoothOff: return "Bluetooth is off. Switch it on to go on."
        case .searching: return "Looking for a node"
        case .connected(let name): return "Connected to \(name)"
        case .lost: return "The node was lost. Looking for it again."
        }
    }

    // MARK: Recording

    func startRecording(label: String) {
        let label = label.trimmingCharacters(in: .whitespacesAndNewlines)
        guard recorder == nil else { return }
        guard !label.isEmpty, label != "unknown" else {
            state.message = "Name the activity first. The name \"unknown\" is taken."
            return
        }
        attempt {
            recorder = try Recorder(label: label, in: recordingsFolder)
            state.recordingSeconds = 0
            start()
        }
    }

    func finishRecording() {
        guard let recorder else { return }
        self.recorder = nil
        state.recordingSeconds = nil
        attempt { try recorder.finish() }
        listRecordings()
    }

    func delete(_ recording: URL) {
        attempt { try FileManager.default.removeItem(at: recording) }
        listRecordings()
    }

    private func record(_ sample: Sample) {
        guard let recorder else { return }
        do {
            try recorder.add(sample)
            if state.recordingSeconds != Int(recorder.seconds) {
                state.recordingSeconds = Int(recorder.seconds)
            }
        } catch {
            finishRecording()
            state.message = "The recording ended early: \(error.localizedDescription)"
        }
    }

    private func listRecordings() {
        let files = try? FileManager.default.contentsOfDirectory(
            at: recordingsFolder, includingPropertiesForKeys: nil)
        state.recordings = (files ?? [])
            .filter {
                $0.pathExtension == "csv" && $0.lastPathComponent != recorder?.url.lastPathComponent
            }
            .sorted { $0.path > $1.path }
    }

    // MARK: Teaching

    func startLesson(label: String) {
        guard state.lesson == nil else { return }
        state.lesson = Lesson(label: label, before: recognizer.save())
        start()
    }

    func abandonLesson() {
        guard let lesson = state.lesson else { return }
        state.lesson = nil
        recognizer.endLesson()
        attempt { try recognizer.restore(lesson.before) }
    }

    func forget() {
        state.lesson = nil
        recognizer.forget()
        savePersonalState()
    }

    private func learn(_ sample: Sample) {
        guard var lesson = state.lesson else { return }
        let hadBegun = lesson.hasBegun
        lesson.advance(to: sample)
        state.lesson = lesson
        if lesson.hasBegun, !hadBegun { attempt { try recognizer.teach(lesson.label) } }
        guard lesson.progress == 1 else { return }
        state.lesson = nil
        recognizer.endLesson()
        let learnt = recognizer.save() != lesson.before
        state.message =
            learnt ? "Learnt \(lesson.label)." : "Nothing was learnt: the wrist was still."
        savePersonalState()
    }

    private func savePersonalState() {
        attempt { try recognizer.save().write(to: personalFile, options: .atomic) }
    }

    private func attempt(_ step: () throws -> Void) {
        do {
            try step()
        } catch {
            state.message = error.localizedDescription
        }
    }
}
