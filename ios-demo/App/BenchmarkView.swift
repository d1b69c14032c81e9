import Foundation
import SwiftUI
import Wristhar
import WristharCoreML

struct BenchmarkView: View {
    @ObservedObject var store: Store
    @State private var rows: [Benchmark.Row] = []
    @State private var isBusy = false

    private let file = FileManager.default.temporaryDirectory.appendingPathComponent(
        "ios-benchmark.json")

    var body: some View {
        List {
            Section("Median time for a decision") {
                ForEach(rows, id: \.runtime) { row in
                    LabeledContent(row.runtime, value: String(format: "%.0f µs", row.latencyUs))
                }
                Button(isBusy ? "Measuring" : "Measure") { Task { await measure() } }.disabled(
                    isBusy)
            }
            if !rows.isEmpty, !isBusy {
                ShareLink("Share for har-bench --merge", item: file)
            }
        }
    }

    @MainActor private func measure() async {
        store.session.stop()
        isBusy = true
        defer { isBusy = false }
        do {
            rows = try await Task.detached(priority: .userInitiated) {
                try await measureEachRuntime()
            }.value
            try Benchmark.write(rows, to: file)
        } catch {
            rows = []
            store.state.message = error.localizedDescription
        }
    }
}

private func measureEachRuntime() async throws -> [Benchmark.Row] {
    let simulated = ProcessInfo.processInfo.environment["SIMULATOR_MODEL_IDENTIFIER"]
    #if DEBUG
        let device = "\(simulated ?? hardware()) (debug build)"
    #else
        let device = simulated ?? hardware()
    #endif
    let benchmark = Benchmark(modelName: Exported.name, device: device, simulated: simulated != nil)
    let coreML = try await Recognizer.coreML(Exported.model)
    return [
        try benchmark.measure(Recognizer(Exported.model), runtime: "native"),
        try benchmark.measure(coreML, runtime: "coreml"),
    ]
}

/// Such as "iPhone15,2".
private func hardware() -> String {
    var system = utsname()
    uname(&system)
    return withUnsafeBytes(of: system.machine) {
        String(decoding: $0.prefix { $0 != 0 }, as: UTF8.self)
    }
}
