using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Service.Emulation;
using LineController.Service.Protocols.Bridge;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// The virtual line as the memory of one device on loopback: each machine's signals, and then its permit.
/// </summary>
internal sealed class MemoryPort : PlcPort
{
    private readonly MemoryEmulation emulation;
    private readonly PlcVariables variables;
    private readonly int tcpPort;
    private readonly Dictionary<(string Machine, string Name), Cell> cells = [];

    // What clients have written. Only the thread that hears of it uses it.
    private readonly byte[] written;
    private BridgeProcess? bridge;

    public MemoryPort(MemoryEmulation emulation, PlcVariables variables, int tcpPort)
    {
        this.emulation = emulation;
        this.variables = variables;
        this.tcpPort = tcpPort;

        var size = 0;
        foreach (var machine in variables.MachineIds)
        {
            foreach (var variable in variables.Reported(new MachineStatus(machine)).Concat(PlcVariables.Permit))
            {
                var cell = new Cell(size, LayoutOf(variable));
                cells[(machine, variable.Name)] = cell;
                size = cell.End;
            }
        }
        written = new byte[size];
    }

    public override string Address => $"{emulation.Protocol}://{HostAndPort}";

    public override string SiteFile =>
        new EmulatorSiteFile(variables)
        {
            Source = $"{emulation.Protocol}: {SiteSyntax.Quote(HostAndPort)}, interval: 50ms",
            AddressKey = emulation.AddressKey,
            Address = (machine, name) =>
                emulation.AddressOf(cells[(machine, name)].Offset, cells[(machine, name)].Layout),
            FurtherKeys = (machine, name) => TypeKeys(cells[(machine, name)].Layout),
        }.Write();

    private string HostAndPort => $"127.0.0.1:{tcpPort}";

    public override async Task StartAsync(CancellationToken cancellation)
    {
        bridge = new BridgeProcess(BridgeProgram.Locate("polling", emulation.Title));
        bridge.Reported += reported => OnWritten(BridgeProcess.Read<Change>(reported));
        try
        {
            var request = new
            {
                emulation.Protocol,
                Port = tcpPort,
                Size = written.Length,
            };
            await bridge.CallAsync<object?>("serve", request, cancellation);
        }
        catch (BridgeException error)
        {
            var cause = $"The {emulation.Title} server cannot start on port {tcpPort}: {error.Message}.";
            throw new InputException(emulation.PortOption.Name, null, cause, "Choose another port.");
        }
    }

    public override void Report(IReadOnlyList<MachineStatus> statuses, bool isFullReport)
    {
        if (statuses.Count == 0)
            return;

        // It waits for the server, so that one that has died ends the emulator instead of leaving it to run unseen.
        var request = new { Changes = statuses.SelectMany(ToChanges) };
        bridge!.CallAsync<object?>("set", request, CancellationToken.None).GetAwaiter().GetResult();
    }

    public override ValueTask DisposeAsync() => bridge?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static string TypeKeys(ValueLayout layout) =>
        layout is TextLayout text
            ? $"type: text, length: {text.MostCharacters}"
            : $"type: {layout.Type.ToLowerInvariant()}";

    private ValueLayout LayoutOf(PlcVariable variable)
    {
        if (variable.Value is not string)
            return new NumberLayout(IntegerType.Named(variable.Type));

        // An even length keeps what follows on whole registers.
        var longestId = variables.Layout.Plant.Products.Max(product => product.Id.Length);
        return new TextLayout(longestId + longestId % 2, emulation.HasTextHeader);
    }

    private IEnumerable<Change> ToChanges(MachineStatus status)
    {
        foreach (var variable in variables.Reported(status))
        {
            var cell = cells[(status.Machine, variable.Name)];
            yield return new Change(cell.Offset, cell.Layout.Encode(variable.Value));
        }
    }

    // Each machine's seq is its last variable, so it is taken last here too.
    private void OnWritten(Change change)
    {
        change.Data.CopyTo(written, change.Offset);
        var end = change.Offset + change.Data.Length;
        foreach (
            var ((machine, name), cell) in cells.Where(cell =>
                cell.Value.Offset < end && cell.Value.End > change.Offset
            )
        )
        {
            var value = cell.Layout.Decode(written.AsSpan(cell.Offset..cell.End));
            if (variables.Write(machine, name, value) is { } permit)
                DeliverPermit(permit);
        }
    }

    /// <summary>Where a variable lies, in bytes.</summary>
    private sealed record Cell(int Offset, ValueLayout Layout)
    {
        public int End => Offset + Layout.ByteCount;
    }

    /// <summary>Bytes that are set, or that a client has written. The names are the keys of the JSON.</summary>
    private sealed record Change(int Offset, byte[] Data);
}
