#if canImport(CoreBluetooth)
    import CWristhar
    import CoreBluetooth
    import Foundation
    import Wristhar

    /// A wrist node over Bluetooth. Each stream takes the first node that it finds, or the first
    /// with that name, and stays with it until the loop over the stream ends.
    public enum NodeSource {
        /// Samples with the sensors that the models need.
        public static func samples(
            for models: ActivityModel..., named name: String? = nil
        ) -> AsyncThrowingStream<NodeEvent, Error> {
            NodeLink.stream(.samples(Demand(of: models)), named: name)
        }

        /// The decisions of the model on the node.
        public static func decisions(named name: String? = nil) -> AsyncThrowingStream<
            NodeEvent, Error
        > {
            NodeLink.stream(.decisions, named: name)
        }
    }

    final class NodeLink: NSObject, @unchecked Sendable {  // all of it runs on `queue`
        typealias Events = AsyncThrowingStream<NodeEvent, Error>

        private let service = CBUUID(string: WRISTHAR_WIRE_SERVICE_UUID)
        private let data = CBUUID(string: WRISTHAR_WIRE_DATA_UUID)
        private let control = CBUUID(string: WRISTHAR_WIRE_CONTROL_UUID)
        private let queue = DispatchQueue(label: "wristhar.node")
        private let began = ContinuousClock.now  // this clock runs on while the phone sleeps
        private let output: Events.Continuation
        private let wantedName: String?
        private let patience: DispatchTimeInterval
        private var decoder: NodeDecoder
        private var central: CBCentralManager?
        private var peripheral: CBPeripheral?
        private var commands: CBCharacteristic?
        private var chosen: UUID?
        private var name = ""
        private var watchdog: DispatchSourceTimer?

        static func stream(
            _ request: NodeDecoder.Request, named name: String?,
            patience: DispatchTimeInterval = .seconds(8)
        ) -> Events {
            let (stream, output) = Events.makeStream(bufferingPolicy: .bufferingNewest(4096))
            let link = NodeLink(request, name, patience, output)
            link.queue.async { link.central = CBCentralManager(delegate: link, queue: link.queue) }
            output.onTermination = { _ in link.queue.async { link.close() } }
            return stream
        }

        private init(
            _ request: NodeDecoder.Request, _ name: String?, _ patience: DispatchTimeInterval,
            _ output: Events.Continuation
        ) {
            decoder = NodeDecoder(request)
            wantedName = name
            self.patience = patience
            self.output = output
            super.init()
        }

        private func search() {
            guard central?.state == .poweredOn else { return }
            output.yield(.state(chosen == nil ? .searching : .lost))
            central?.scanForPeripherals(withServices: [service], options: nil)
        }

        /// Ends a link that is of no use. Its disconnection starts the search again.
        private func drop() {
            if let peripheral { central?.cancelPeripheralConnection(peripheral) }
        }

        private func forgetLink() {
            watchdog?.cancel()
            watchdog = nil
            commands = nil
            peripheral = nil
        }

        private func close() {
            if central?.state == .poweredOn {
                central?.stopScan()
                drop()
            }
            forgetLink()
            central = nil
        }

        private func write(_ command: Data) {
            if let commands { peripheral?.writeValue(command, for: commands, type: .withResponse) }
        }
    }

    extension NodeLink: CBCentralManagerDelegate {
        func centralManagerDidUpdateState(_ central: CBCentralManager) {
            forgetLink()
            switch central.state {
            case .poweredOn:
                search()
            case .poweredOff, .resetting:
                output.yield(.state(.bluetoothOff))
            case .unauthorized:
                output.finish(
                    throwing: WristharError.permissionDenied(
                        "Bluetooth is not allowed for this app. Allow it in Settings."))
            case .unsupported:
                output.finish(
                    throwing: WristharError.unavailable(
                        "There is no Bluetooth LE. Run on a device, not in the simulator."))
            default:
                break
            }
        }

        func centralManager(
            _ central: CBCentralManager, didDiscover found: CBPeripheral,
            advertisementData: [String: Any], rssi: NSNumber
        ) {
            // A peripheral's own name may be one that the system cached long ago.
            let foundName =
                advertisementData[CBAdvertisementDataLocalNameKey] as? String ?? found.name
            let fits =
                chosen.map { $0 == found.identifier }
                ?? (wantedName == nil || wantedName == foundName)
            guard peripheral == nil, fits else { return }
            if chosen == nil { name = foundName ?? found.identifier.uuidString }
            peripheral = found
            found.delegate = self
            central.stopScan()
            central.connect(found, options: nil)
        }

        func centralManager(_ central: CBCentralManager, didConnect peripheral: CBPeripheral) {
            // A streaming node is never silent for more than a second.
            watchdog = DispatchSource.makeTimerSource(queue: queue)
            watchdog?.setEventHandler { [weak self] in self?.drop() }
            watchdog?.schedule(deadline: .now() + patience)
            watchdog?.resume()
            peripheral.discoverServices([service])
        }

        func centralManager(
            _ central: CBCentralManager, didFailToConnect: CBPeripheral, error: Error?
        ) {
            forgetLink()
            search()
        }

        func centralManager(
            _ central: CBCentralManager, didDisconnectPeripheral: CBPeripheral, error: Error?
        ) {
            forgetLink()
            search()
        }
    }

    // A step that fails does nothing more, and the watchdog then makes a new link.
    extension NodeLink: CBPeripheralDelegate {
        func peripheral(_ peripheral: CBPeripheral, didDiscoverServices error: Error?) {
            guard let found = peripheral.services?.first(where: { $0.uuid == service }) else {
                return
            }
            peripheral.discoverCharacteristics([data, control], for: found)
        }

        func peripheral(
            _ peripheral: CBPeripheral, didDiscoverCharacteristicsFor service: CBService,
            error: Error?
        ) {
            commands = service.characteristics?.first { $0.uuid == control }
            guard let packets = service.characteristics?.first(where: { $0.uuid == data }) else {
                return
            }
            peripheral.setNotifyValue(true, for: packets)
        }

        func peripheral(
            _ peripheral: CBPeripheral,
            didUpdateNotificationStateFor characteristic: CBCharacteristic,
            error: Error?
        ) {
            guard characteristic.isNotifying else { return }
            chosen = peripheral.identifier
            output.yield(.state(.connected(name: name)))
            write(decoder.start())
        }

        func peripheral(
            _ peripheral: CBPeripheral, didUpdateValueFor characteristic: CBCharacteristic,
            error: Error?
        ) {
            guard error == nil, let packet = characteristic.value else { return }
            watchdog?.schedule(deadline: .now() + patience)
            do {
                let now = Int64(began.duration(to: .now) / .microseconds(1))
                for event in try decoder.receive(packet, nowMicroseconds: now) {
                    output.yield(event)
                }
                if let command = decoder.followUp() { write(command) }
            } catch {
                output.finish(throwing: error)
            }
        }
    }
#endif
