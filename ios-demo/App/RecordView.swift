import SwiftUI

struct RecordView: View {
    @ObservedObject var store: Store
    @State private var label = ""

    var body: some View {
        List {
            Section("Record one activity") {
                TextField("Activity, such as walking", text: $label)
                    .textInputAutocapitalization(.never)
                    .disabled(store.state.recordingSeconds != nil)
                if let seconds = store.state.recordingSeconds {
                    LabeledContent(store.state.link, value: "\(seconds) s")
                    Button("Finish") { store.session.finishRecording() }
                } else {
                    Button("Record") { store.session.startRecording(label: label) }
                }
            }
            Section("Recordings, for har-train") {
                ForEach(store.state.recordings, id: \.self) { recording in
                    ShareLink(recording.lastPathComponent, item: recording)
                        .swipeActions(allowsFullSwipe: false) {
                            Button("Delete", role: .destructive) { store.session.delete(recording) }
                        }
                }
                if store.state.recordings.count > 1 {
                    ShareLink("Share all", items: store.state.recordings)
                }
            }
        }
    }
}
