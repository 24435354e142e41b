using LineController.Service.Protocols.Polling;

namespace LineController.Service.Protocols.S7;

/// <summary>A source that is one Siemens CPU.</summary>
internal sealed record S7Settings(string Name, Endpoint Endpoint) : DeviceSettings(Name, Endpoint)
{
    public const string Scheme = "s7://";
    public const int UsualPort = 102;

    /// <summary>That of an S7-1200 or 1500. An S7-300 has its CPU in slot 2.</summary>
    public const int UsualSlot = 1;

    // The error of a reply as a whole that says "this service is not available".
    private const int NotAvailable = 0x8104;

    private const string HowToPermit =
        "In TIA Portal, open the CPU's Protection & Security, tick 'Permit access with PUT/GET communication from "
        + "remote partner', and download the hardware configuration.";

    public int Rack { get; init; }

    public int Slot { get; init; } = UsualSlot;

    public override string Title => "S7";

    public override object BridgeAddress =>
        new
        {
            Protocol = "s7",
            Endpoint.Host,
            Endpoint.Port,
            Rack,
            Slot,
        };

    protected override string HowToReach => "Check the address and the cable.";

    public override string Describe(MemoryRange range)
    {
        var last = range.Count > 1 ? $" to {range.End - 1}" : "";
        return $"{new S7Address(range.Area, range.Start, Bytes: 1)}{last}";
    }

    // The codes are the results of one item of a reply.
    protected override Refusal RefusalFor(int code, bool isWrite) =>
        code switch
        {
            0x03 => new(
                RefusalScope.Request,
                $"access is not allowed. Check that the block is not protected. {HowToPermit}"
            ),
            0x05 => new(
                RefusalScope.Address,
                "the address is out of range. Check the block's length, and that its 'Optimized block access' is off."
            ),
            0x0A => new(
                RefusalScope.Request,
                "there is no such block. Check its number, and that it has been downloaded."
            ),
            _ => new(RefusalScope.Request, $"result 0x{code:X2}. Check the address, and the CPU's diagnostic buffer."),
        };

    protected override string ExplainLoss(DeviceFailure failure, MemoryRange? range) =>
        failure switch
        {
            { Kind: FailureKind.NoSession, Code: NotAvailable } =>
                $"{Endpoint} has PUT/GET switched off. {HowToPermit}",
            { Kind: FailureKind.NoSession, Code: not 0 } =>
                $"{Endpoint} refused with error 0x{failure.Code:X4}. Check the CPU's access level. {HowToPermit}",
            { Kind: FailureKind.NoSession } => $"{Endpoint} refused a session at rack {Rack}, slot {Slot}. "
                + "An S7-300 is in slot 2, and an S7-1200 or 1500 in slot 1. Check too that it has a free connection.",
            _ => base.ExplainLoss(failure, range),
        };
}
