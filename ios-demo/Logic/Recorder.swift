import Foundation
import Wristhar

/// Writes samples under one label as a plain recording, which `har-train` reads.
///
/// Whole rows are appended every few seconds, so an app that is killed leaves a usable file.
final class Recorder {
    let url: URL
    private(set) var seconds = 0.0
    private let label: String
    private let file: FileHandle
    private var first: Sample?
    private var pending = ""

    init(label: String, in folder: URL) throws {
        let clock = DateFormatter()
        clock.locale = Locale(identifier: "en_US_POSIX")
        clock.dateFormat = "yyyy-MM-dd-HHmmss-SSS"
        self.label = Self.cell(label)
        url = folder.appendingPathComponent("\(clock.string(from: Date())).csv")
        try FileManager.default.createDirectory(at: folder, withIntermediateDirectories: true)
        try Data().write(to: url, options: .withoutOverwriting)
        file = try FileHandle(forWritingTo: url)
    }

    func add(_ sample: Sample) throws {
        let first = self.first ?? sample
        if self.first == nil {
            self.first = sample
            pending = "t,\(Self.columns(of: sample).map(\.name).joined(separator: ",")),label\n"
        }
        guard sample.sensors == first.sensors else { return }  // every row has the header's columns
        seconds = Double(sample.timeMicroseconds - first.timeMicroseconds) / 1e6
        let values = Self.columns(of: sample).map { String($0.value) }.joined(separator: ",")
        pending += "\(String(format: "%.6f", seconds)),\(values),\(label)\n"
        if pending.utf8.count > 16_000 { try flush() }
    }

    /// Closes the file, and removes it if no sample came.
    func finish() throws {
        try flush()
        try file.close()
        if first == nil { try FileManager.default.removeItem(at: url) }
    }

    private func flush() throws {
        let (rows, whole) = (Data(pending.utf8), try file.offset())
        pending = ""
        do {
            try file.write(contentsOf: rows)
        } catch {
            try? file.truncate(atOffset: whole)  // a full disk leaves no half row
            throw error
        }
    }

    private static func columns(of sample: Sample) -> [(name: String, value: Float)] {
        let vectors = [
            ("a", sample.acceleration), ("g", sample.angularRate), ("m", sample.magneticField),
        ]
        var columns: [(name: String, value: Float)] = []
        for case (let prefix, let v?) in vectors {
            columns += [("\(prefix)x", v.x), ("\(prefix)y", v.y), ("\(prefix)z", v.z)]
        }
        if let pressure = sample.pressure { columns.append(("pressure", pressure)) }
        return columns
    }

    /// A quoted cell. What a spreadsheet would run gets an apostrophe, which wristhar takes off.
    private static func cell(_ text: String) -> String {
        // Scalars, not characters: a combining mark must not hide a quote or an equals sign.
        let scalars = text.unicodeScalars
        let lead = scalars.first { $0 != "'" }
        let risky =
            lead.map { "=+-@".unicodeScalars.contains($0) || $0.properties.isWhitespace } ?? false
        let body = scalars.map { $0 == "\"" ? "\"\"" : String($0) }.joined()
        return "\"\(risky ? "'" : "")\(body)\""
    }
}
