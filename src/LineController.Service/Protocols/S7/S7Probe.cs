using LineController.Core.Files;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Protocols.Polling;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.S7;

/// <summary>Probes a Siemens CPU: data blocks and flags as words, and inputs and outputs as bits.</summary>
internal sealed class S7Probe : IProbe
{
    private const string UsualRanges = "DB1.DBB0-199,MB0-63,IB0-7,QB0-7";

    private static readonly ProtocolOption RackOption = new("--rack", "N", "S7: the CPU's rack. [default: 0]");

    private static readonly ProtocolOption SlotOption = new(
        "--slot",
        "N",
        "S7: the CPU's slot, which is 2 for an S7-300. [default: 1]"
    );

    private static readonly ProtocolOption BytesOption = new(
        "--bytes",
        "RANGES",
        $"S7: where to look. [default: {UsualRanges}]"
    );

    public string Scheme => S7Settings.Scheme;

    public string TargetHelp => "s7://HOST to watch";

    public IReadOnlyList<ProtocolOption> Options => [RackOption, SlotOption, BytesOption];

    public Task<ProbeResult> RunAsync(ProbeRequest request, CancellationToken cancellation)
    {
        var options = request.Options;
        var host = new InputNode("TARGET", 0) { Scalar = request.Target };
        var settings = S7SourceFormat.ReadSettings("probe", host, options.Value(RackOption), options.Value(SlotOption));
        var addresses = ProbedSpan.ReadAll(options.Value(BytesOption), UsualRanges).SelectMany(AddressesOf);

        var source =
            $"s7: {SiteSyntax.Quote(settings.Endpoint.ToString())}, rack: {settings.Rack}, slot: {settings.Slot}";
        var suggester = new MappingSuggester(source, S7SourceFormat.AddressKey, showsBothOrders: false);
        List<MemoryTag> tags = [.. addresses.Select(address => S7SourceFormat.CreateTag(settings, address))];
        return MemoryProbe.RunAsync(settings, tags, suggester, request.Duration, cancellation);
    }

    private static IEnumerable<S7Address> AddressesOf(ProbedSpan span)
    {
        var first = S7Address.Read(span.First);
        var offsets = span.NumbersFrom(first.Offset);
        if (first.Area.Name is S7Address.DataBlock or "M")
            return offsets.Chunk(2).Select(word => new S7Address(first.Area, word[0], Bytes: 2));

        var bits = Enumerable.Range(0, 8);
        return offsets.SelectMany(offset => bits.Select(bit => new S7Address(first.Area, offset, Bytes: 1, bit)));
    }
}
