import CWristhar

/// An exported model. Each export adds one as a static member, such as `.default`.
public struct ActivityModel: @unchecked Sendable {  // it points at constants
    /// The name that it was exported under.
    public let name: String
    public let labels: [String]
    let raw: OpaquePointer

    init(name: String, raw: OpaquePointer) {
        self.name = name
        self.raw = raw
        labels = (0..<wristhar_model_label_count(raw)).map {
            String(cString: wristhar_model_label(raw, $0))
        }
    }

    /// Tells this model from others, and is the same on every platform.
    public var id: UInt32 { wristhar_model_id(raw) }
    /// The sensors that every sample must have.
    public var sensors: Sensors { Sensors(rawValue: wristhar_model_sensors(raw)) }
    /// The rate that the model resamples to. Push at about this rate or faster.
    public var rateHz: Float { wristhar_model_rate_hz(raw) }
}

/// What a source asks of its sensors so as to serve several models.
package struct Demand: Sendable {
    package let sensors: Sensors
    package let rateHz: Double

    package init(of models: [ActivityModel]) {
        sensors = Sensors(models.map(\.sensors))
        // Sampling well above a slow model's rate lets the front end filter before it resamples.
        rateHz = models.reduce(50) { max($0, Double($1.rateHz)) }
    }
}
