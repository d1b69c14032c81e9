// A stand-in for the part of Core Bluetooth that wristhar calls. Tests drive it through `Air`.
import Foundation

public enum Air {
    public static var state = CBManagerState.poweredOn
    public static var nodes: [CBPeripheral] = []
    public static weak var central: CBCentralManager?
}

public enum CBManagerState {
    case unknown, resetting, unsupported, unauthorized, poweredOff, poweredOn
}
public enum CBCharacteristicWriteType { case withResponse, withoutResponse }
public let CBAdvertisementDataLocalNameKey = "kCBAdvDataLocalName"

public struct CBUUID: Equatable {
    let text: String
    public init(string: String) { text = string }
}

public class CBCharacteristic {
    public let uuid: CBUUID
    public internal(set) var value: Data?
    public internal(set) var isNotifying = false
    init(_ uuid: String) { self.uuid = CBUUID(string: uuid) }
}

public struct CBService {
    public let uuid: CBUUID
    public let characteristics: [CBCharacteristic]?
}

public protocol CBCentralManagerDelegate: NSObjectProtocol {
    func centralManagerDidUpdateState(_ central: CBCentralManager)
    func centralManager(
        _ central: CBCentralManager, didDiscover: CBPeripheral, advertisementData: [String: Any],
        rssi: NSNumber)
    func centralManager(_ central: CBCentralManager, didConnect: CBPeripheral)
    func centralManager(_ central: CBCentralManager, didFailToConnect: CBPeripheral, error: Error?)
    func centralManager(
        _ central: CBCentralManager, didDisconnectPeripheral: CBPeripheral, error: Error?)
}

public protocol CBPeripheralDelegate: NSObjectProtocol {
    func peripheral(_ peripheral: CBPeripheral, didDiscoverServices: Error?)
    func peripheral(
        _ peripheral: CBPeripheral, didDiscoverCharacteristicsFor: CBService, error: Error?)
    func peripheral(
        _ peripheral: CBPeripheral, didUpdateNotificationStateFor: CBCharacteristic, error: Error?)
    func peripheral(_ peripheral: CBPeripheral, didUpdateValueFor: CBCharacteristic, error: Error?)
}

public class CBCentralManager {
    public private(set) var state = CBManagerState.unknown
    private weak var delegate: CBCentralManagerDelegate?
    private let queue: DispatchQueue

    public init(delegate: CBCentralManagerDelegate?, queue: DispatchQueue?) {
        self.delegate = delegate
        self.queue = queue ?? .main
        Air.central = self
        change(to: Air.state)
    }

    public func scanForPeripherals(withServices services: [CBUUID]?, options: [String: Any]? = nil)
    {
        precondition(state == .poweredOn)
        for node in Air.nodes where services == [node.service.uuid] {
            let advertised = [CBAdvertisementDataLocalNameKey: node.advertisedName]
            later {
                $0.centralManager(self, didDiscover: node, advertisementData: advertised, rssi: -50)
            }
        }
    }

    public func stopScan() { precondition(state == .poweredOn) }

    public func connect(_ node: CBPeripheral, options: [String: Any]? = nil) {
        node.queue = queue
        later { $0.centralManager(self, didConnect: node) }
    }

    public func cancelPeripheralConnection(_ node: CBPeripheral) {
        node.disconnected()
        later { $0.centralManager(self, didDisconnectPeripheral: node, error: nil) }
    }

    func change(to state: CBManagerState) {
        later {
            self.state = state
            $0.centralManagerDidUpdateState(self)
        }
    }

    private func later(_ call: @escaping (CBCentralManagerDelegate) -> Void) {
        queue.async { self.delegate.map(call) }
    }
}

public class CBPeripheral {
    public let identifier = UUID()
    public let name: String? = "a cached name"
    public weak var delegate: CBPeripheralDelegate?
    public private(set) var services: [CBService]?
    let advertisedName: String, service: CBService
    var queue = DispatchQueue.main
    /// The packets that answer a command.
    var answer: (Data) -> [Data] = { _ in [] }
    var disconnected = {}
    private let data: CBCharacteristic, control: CBCharacteristic

    init(name: String, uuids: [String: String]) {
        advertisedName = name
        data = CBCharacteristic(uuids["data"]!)
        control = CBCharacteristic(uuids["control"]!)
        service = CBService(
            uuid: CBUUID(string: uuids["service"]!), characteristics: [control, data])
    }

    public func discoverServices(_ uuids: [CBUUID]?) {
        services = [service]
        later { $0.peripheral(self, didDiscoverServices: nil) }
    }

    public func discoverCharacteristics(_ uuids: [CBUUID]?, for service: CBService) {
        later { $0.peripheral(self, didDiscoverCharacteristicsFor: service, error: nil) }
    }

    public func setNotifyValue(_ enabled: Bool, for characteristic: CBCharacteristic) {
        characteristic.isNotifying = enabled
        later { $0.peripheral(self, didUpdateNotificationStateFor: characteristic, error: nil) }
    }

    public func writeValue(
        _ command: Data, for characteristic: CBCharacteristic, type: CBCharacteristicWriteType
    ) {
        precondition(characteristic === control && type == .withResponse && data.isNotifying)
        for packet in answer(command) {
            later {
                self.data.value = packet
                $0.peripheral(self, didUpdateValueFor: self.data, error: nil)
            }
        }
    }

    private func later(_ call: @escaping (CBPeripheralDelegate) -> Void) {
        queue.async { self.delegate.map(call) }
    }
}
