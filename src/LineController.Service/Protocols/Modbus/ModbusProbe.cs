using LineController.Core.Files;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Protocols.Polling;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Modbus;

/// <summary>
/// Probes a Modbus device. It cannot be asked what it has, so the first addresses of each table are tried.
/// </summary>
internal sealed class ModbusProbe : IProbe
{
    private const string UsualRanges = "holding:0-124,input:0-124,coil:0-63,discrete:0-63";

    private static readonly ProtocolOption UnitOption = new("--unit", "ID", "Modbus: the unit id. [default: 1]");

    private static readonly ProtocolOption RegistersOption = new(
        "--registers",
        "RANGES",
        $"Modbus: where to look. [default: {UsualRanges}]"
    );

    public string Scheme => ModbusSettings.Scheme;

    public string TargetHelp => "modbus://HOST:PORT to watch";

    public IReadOnlyList<ProtocolOption> Options => [UnitOption, RegistersOption];

    public Task<ProbeResult> RunAsync(ProbeRequest request, CancellationToken cancellation)
    {
        var endpoint = Endpoint.Read(
            new InputNode("TARGET", 0) { Scalar = request.Target },
            Scheme,
            ModbusSettings.UsualPort
        );
        var unit = ModbusSourceFormat.ReadUnit(request.Options.Value(UnitOption)) ?? ModbusSettings.UsualUnit;
        var settings = new ModbusSettings("probe", endpoint) { Unit = unit };
        var spans = ProbedSpan.ReadAll(request.Options.Value(RegistersOption), UsualRanges);

        var source = $"modbus: {SiteSyntax.Quote(endpoint.ToString())}, unit: {unit}";
        var suggester = new MappingSuggester(source, ModbusSourceFormat.AddressKey, showsBothOrders: true);
        List<MemoryTag> tags = [.. spans.SelectMany(span => TagsOf(span, settings))];
        return MemoryProbe.RunAsync(settings, tags, suggester, request.Duration, cancellation);
    }

    private static IEnumerable<MemoryTag> TagsOf(ProbedSpan span, ModbusSettings settings)
    {
        var first = ModbusAddress.Read(span.First);
        ValueLayout layout = first.Table.HoldsBits
            ? new FlagLayout(Bit: null)
            : new NumberLayout(new IntegerType(16, IsSigned: false));
        return span.NumbersFrom(first.Number)
            .Select(number =>
                ModbusSourceFormat.CreateTag(settings, first with { Number = number }, layout, settings.Unit)
            );
    }
}
