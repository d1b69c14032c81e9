import SwiftUI

struct LiveView: View {
    @ObservedObject var store: Store

    var body: some View {
        List {
            Section("Activity") { activity }
            Section("Source") { source }
            Section("Timeline") {
                ForEach(store.state.timeline.runs) { run in
                    HStack {
                        Circle().fill(colour(run.index)).frame(width: 12, height: 12)
                        LabeledContent(run.label, value: "\(Int(run.seconds.rounded())) s")
                    }
                }
            }
        }
    }

    @ViewBuilder private var activity: some View {
        if let decision = store.state.decision {
            Text(decision.label).font(.largeTitle)
            ProgressView(value: Double(decision.confidence)).tint(colour(decision.index))
            LabeledContent(
                "Confidence in \(store.session.labels[decision.best])" as String,
                value: "\(Int((decision.confidence * 100).rounded()))%")
        } else {
            Text(store.state.isRunning ? "Waiting for motion" : "Press Start").font(.largeTitle)
        }
    }

    @ViewBuilder private var source: some View {
        Picker("Source", selection: $store.state.source) {
            Text("This phone").tag(Session.Source.phone)
            Text("Wrist node").tag(Session.Source.node)
        }
        .pickerStyle(.segmented)
        .disabled(store.state.isRunning)
        if store.state.source == .node {
            TextField("Node name (empty for any)", text: $store.state.nodeName)
                .autocorrectionDisabled()
                .textInputAutocapitalization(.never)
                .disabled(store.state.isRunning)
            LabeledContent("Samples missed", value: String(store.state.missed))
        }
        Text(store.state.link)
        if store.state.isRunning {
            Button("Stop") { store.session.stop() }
        } else {
            Button("Start") { store.session.start() }
        }
    }

    private func colour(_ index: Int?) -> Color {
        guard let index else { return .gray }
        return Color(
            hue: Double(index) / Double(store.session.labels.count), saturation: 0.7,
            brightness: 0.85)
    }
}
