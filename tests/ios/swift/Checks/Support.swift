import Foundation
import Wristhar
import XCTest

/// The folder in which Python leaves what is expected, and finds what was written.
let exchange = URL(fileURLWithPath: "Exchange")

func expected<Value: Decodable>(_ name: String) throws -> Value {
    let decoder = JSONDecoder()
    decoder.keyDecodingStrategy = .convertFromSnakeCase
    return try decoder.decode(
        Value.self, from: Data(contentsOf: exchange.appendingPathComponent(name)))
}

func decisions(_ recognizer: Recognizer, _ samples: [Sample]) -> [Decision] {
    samples.compactMap { recognizer.push($0).decision }
}

/// The golden motion, again and again without a gap.
func motion(seconds: Int) throws -> [Sample] {
    let golden = try Golden(of: .default).samples
    return (0..<seconds * 50).map { count in
        var sample = golden[count % golden.count]
        sample.timeMicroseconds = 1_700_000_000_000_000 + Int64(count) * 20_000
        return sample
    }
}

/// The error that ends a stream.
func failure<Element>(of stream: AsyncThrowingStream<Element, Error>) async -> WristharError? {
    do {
        for try await _ in stream {}
        return nil
    } catch {
        return error as? WristharError
    }
}

extension Data {
    init(hex: String) {
        let digits = hex.compactMap(\.hexDigitValue)
        self.init(
            stride(from: 0, to: digits.count, by: 2).map { UInt8(digits[$0] * 16 + digits[$0 + 1]) }
        )
    }
}
