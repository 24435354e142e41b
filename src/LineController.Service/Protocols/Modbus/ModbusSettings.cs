using LineController.Service.Protocols.Polling;

namespace LineController.Service.Protocols.Modbus;

/// <summary>A source that is one Modbus TCP device, or one gateway.</summary>
internal sealed record ModbusSettings(string Name, Endpoint Endpoint) : DeviceSettings(Name, Endpoint)
{
    public const string Scheme = "modbus://";
    public const int UsualPort = 502;
    public const int UsualUnit = 1;

    /// <summary>The unit id of the tags that give none.</summary>
    public int Unit { get; init; } = UsualUnit;

    /// <summary>That of the tags that give none.</summary>
    public ByteOrder Order { get; init; } = ByteOrder.Abcd;

    public override string Title => "Modbus TCP";

    public override object BridgeAddress =>
        new
        {
            Protocol = "modbus",
            Endpoint.Host,
            Endpoint.Port,
        };

    protected override string HowToReach => "Check the address and the cable, and that Modbus TCP is switched on.";

    public override string Describe(MemoryRange range)
    {
        var last = range.Count > 1 ? $" to {range.End - 1}" : "";
        return $"{range.Area.Name}:{range.Start}{last} of unit {range.Area.Unit}";
    }

    // The codes are those of section 7 of the Modbus application protocol.
    protected override Refusal RefusalFor(int code, bool isWrite)
    {
        var (scope, meaning, fix) = code switch
        {
            1 when isWrite => (RefusalScope.Request, "illegal function", "Check that the device may be written to."),
            1 => (
                RefusalScope.Request,
                "illegal function",
                "It has no such table: try input for holding, or discrete for coil."
            ),
            2 => (
                RefusalScope.Address,
                "illegal data address",
                "Check its register list. Addresses count from 0, so 40001 is holding:0."
            ),
            3 => (RefusalScope.Address, "illegal data value", "Check the type and the range of that variable."),
            4 => (
                RefusalScope.Address,
                "device failure",
                "Check the address, and look at the device's own diagnostics."
            ),
            5 or 6 => (RefusalScope.Request, "device busy", "If that lasts, lengthen interval in the site file."),
            10 => (RefusalScope.Unit, "gateway path unavailable", "Check unit, and the gateway's routing."),
            11 => (
                RefusalScope.Unit,
                "no answer behind the gateway",
                "Check unit, and that device's power and wiring."
            ),
            _ => (RefusalScope.Request, "not a usual one", "Look it up in the device's manual."),
        };
        return new Refusal(scope, $"exception {code}, {meaning}. {fix}");
    }

    protected override string ExplainLoss(DeviceFailure failure, MemoryRange? range)
    {
        var explanation = base.ExplainLoss(failure, range);

        // Many devices ignore a request for a unit that they are not.
        if (failure.Kind == FailureKind.Timeout && range is { Area.Unit: var unit })
            return $"Unit {unit} at {explanation} Check unit too.";
        if (failure.Kind == FailureKind.Garbled)
            return $"{explanation} A serial gateway has to convert to it, and not pass RTU frames on.";
        return explanation;
    }
}
