import Wristhar
import WristharBluetooth
import XCTest

@testable import WristharDemo

/// A session whose source plays `events`, and then fails or waits.
@MainActor
private final class Player {
    var events: [NodeEvent] = []
    var error: Error?
    var plays = 0
    private(set) var session: Session!

    init(folder: String) throws {
        let url = exchange.appendingPathComponent(folder)
        try FileManager.default.createDirectory(at: url, withIntermediateDirectories: true)
        session = Session(model: .default, folder: url) { [unowned self] _, _, take in
            for event in events { take(event) }
            plays += 1
            if let error { throw error }
            try await Task.sleep(nanoseconds: 600_000_000_000)
        }
    }

    func play(seconds: Int, then more: [NodeEvent] = [], by action: (Session) -> Void) async throws
    {
        events = try motion(seconds: seconds).map(NodeEvent.sample) + more
        let before = plays
        action(session)
        while plays == before { await Task.yield() }
    }
}

final class DemoTests: XCTestCase {
    func testLiveActivityTimelineAndALostNode() async throws { try await live() }
    func testBackgroundingAndDeniedPermission() async throws { try await interruptions() }
    func testRecordingsForPythonToRead() async throws { try await recordings() }
    func testALessonIsKeptAndAnAbandonedOneIsNot() async throws { try await lessons() }

    func testBenchmarkRowsForPythonToRead() throws {
        let benchmark = Benchmark(
            modelName: "daily", device: "a \"phone\"", simulated: true, decisions: 10)
        let recognizer = Recognizer(.default)
        let row = try benchmark.measure(recognizer, runtime: "native")
        XCTAssertEqual(recognizer.counters.refused + recognizer.counters.gaps, 0)
        XCTAssertLessThanOrEqual(row.latencyUs, row.latencyP95Us)
        try Benchmark.write([row], to: exchange.appendingPathComponent("benchmark.json"))
    }
}

@MainActor private func live() async throws {
    let player = try Player(folder: "live")
    let wanted = decisions(Recognizer(.default), try motion(seconds: 20))
    try await player.play(seconds: 20) { $0.start() }
    XCTAssertEqual(player.session.state.decision, wanted.last)
    let runs = player.session.state.timeline.runs
    XCTAssertEqual(
        runs.count, 1 + zip(wanted, wanted.dropFirst()).filter { $0.index != $1.index }.count)
    let span = Double(wanted.last!.timeMicroseconds - wanted[0].timeMicroseconds) / 1e6
    XCTAssertEqual(runs.map(\.seconds).reduce(0, +), span, accuracy: 1e-6)

    player.session.stop()
    player.session.state.source = .node
    try await player.play(seconds: 5, then: [.missed(7), .state(.lost)]) { $0.start() }
    player.session.enterBackground()
    XCTAssertNil(player.session.state.decision)
    XCTAssertEqual(player.session.state.missed, 7)
    XCTAssertTrue(player.session.state.link.contains("lost"))
    player.session.stop()
}

@MainActor private func interruptions() async throws {
    let player = try Player(folder: "interruptions")
    try await player.play(seconds: 5) { $0.startRecording(label: "walk") }
    player.session.enterBackground()
    XCTAssertEqual(player.session.state.recordings.count, 1)
    XCTAssertNil(player.session.state.recordingSeconds)

    player.error = WristharError.permissionDenied("Allow it.")
    try await player.play(seconds: 0) { $0.enterForeground() }
    XCTAssertEqual(player.session.state.message, "Allow it.")
    XCTAssertFalse(player.session.state.isRunning)
    try await player.play(seconds: 0) { $0.startRecording(label: "no sample comes") }
    XCTAssertEqual(player.session.state.recordings.count, 1)
}

@MainActor private func recordings() async throws {
    let player = try Player(folder: "recorded")
    let labels: [String] = try expected("labels.json")
    for label in labels {
        try await player.play(seconds: 4) { $0.startRecording(label: label) }
        player.session.stop()
    }
    XCTAssertEqual(player.session.state.recordings.count, labels.count)
}

@MainActor private func lessons() async throws {
    let label = ActivityModel.default.labels[1]
    func lastDecision() async throws -> Decision? {
        let relaunched = try Player(folder: "lessons")
        defer { relaunched.session.stop() }
        try await relaunched.play(seconds: 10) { $0.start() }
        return relaunched.session.state.decision
    }
    let untaught = try await lastDecision()
    let player = try Player(folder: "lessons")
    try await player.play(seconds: 20) { $0.startLesson(label: label) }
    XCTAssertEqual(try XCTUnwrap(player.session.state.lesson).progress, 0.5, accuracy: 0.01)
    player.session.stop()
    try await player.play(seconds: 10) { $0.start() }
    XCTAssertEqual(player.session.state.decision, untaught)
    player.session.stop()

    try await player.play(seconds: 36) { $0.startLesson(label: label) }
    player.session.stop()
    let taught = try await lastDecision()
    XCTAssertNotEqual(taught, untaught)
    player.session.forget()
    let forgotten = try await lastDecision()
    XCTAssertEqual(forgotten, untaught)
}
