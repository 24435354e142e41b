using System.Security.Cryptography.X509Certificates;
using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Core.Model;
using LineController.Service.Emulation;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.OpcUa;

/// <summary>
/// The virtual line as one OPC UA server on loopback, with encryption on and a folder for each machine.
/// </summary>
/// <param name="tcpPort">Where the server listens. 0 takes a free port.</param>
/// <param name="dataFolder">Where its certificate is kept.</param>
internal sealed class OpcUaPort(Plant plant, int tcpPort, string dataFolder) : PlcPort
{
    public const string PortOptionName = "--opcua-port";

    private const string Namespace = "urn:linecontroller:emulator";

    private readonly PlcVariables variables = new(plant);
    private OpcUaBridge? bridge;
    private int listeningPort;
    private string fingerprint = "";

    public override string Address => $"opc.tcp://127.0.0.1:{listeningPort}";

    public override string SiteFile =>
        new EmulatorSiteFile(variables)
        {
            Source = $"opcua: {SiteSyntax.Quote(Address)}, trust: {fingerprint}",
            AddressKey = "node",
            Address = (machine, variable) => $"nsu={Namespace};s={NodeName(machine, variable)}",
        }.Write();

    public override async Task StartAsync(CancellationToken cancellation)
    {
        bridge = new OpcUaBridge(OpcUaBridge.Locate());
        bridge.Changed += OnWritten;

        var identity = OpcUaIdentity.ForEmulator(dataFolder);
        using (var certificate = X509CertificateLoader.LoadCertificateFromFile(identity.DerFile))
            fingerprint = UaCertificates.Fingerprint(certificate);

        var request = new ServeRequest(tcpPort, identity, Namespace, [.. variables.MachineIds.SelectMany(NodesOf)]);
        try
        {
            listeningPort = await bridge.CallAsync<int>("serve", request, cancellation);
        }
        catch (OpcUaException error)
        {
            var cause = $"The OPC UA server cannot start on port {tcpPort}: {error.Summary}.";
            throw new InputException(PortOptionName, null, cause, "Choose another port.");
        }
    }

    public override void Report(IReadOnlyList<MachineStatus> statuses, bool isFullReport)
    {
        if (statuses.Count == 0)
            return;

        // It waits for the server, so that one that has died ends the emulator instead of leaving it to run unseen.
        var request = new { settings = statuses.SelectMany(ToWrites) };
        bridge!.CallAsync<object?>("set", request, CancellationToken.None).GetAwaiter().GetResult();
    }

    public override ValueTask DisposeAsync() => bridge?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static string NodeName(string machine, string variable) => $"{machine}/{variable}";

    private IEnumerable<ServedNode> NodesOf(string machine)
    {
        foreach (var variable in variables.Reported(new MachineStatus(machine)))
            yield return new ServedNode(
                NodeName(machine, variable.Name),
                variable.Type,
                variable.Value,
                Writable: false
            );
        foreach (var variable in PlcVariables.Permit)
            yield return new ServedNode(
                NodeName(machine, variable.Name),
                variable.Type,
                variable.Value,
                Writable: true
            );
    }

    private IEnumerable<UaWrite> ToWrites(MachineStatus status)
    {
        foreach (var variable in variables.Reported(status))
            yield return new UaWrite(NodeName(status.Machine, variable.Name), variable.Type, variable.Value);
    }

    // The bridge reports what clients have written to its server as samples.
    private void OnWritten(IReadOnlyList<UaSample> samples)
    {
        foreach (var sample in samples)
        {
            var parts = sample.Node.Split('/', 2);
            if (parts.Length == 2 && variables.Write(machine: parts[0], name: parts[1], sample.Value) is { } permit)
                DeliverPermit(permit);
        }
    }

    /// <summary>Asks the bridge to start a server. The names of its properties are the keys of the JSON.</summary>
    private sealed record ServeRequest(int Port, OpcUaIdentity Identity, string Namespace, List<ServedNode> Variables);

    /// <summary>A variable of that server, with the value that it starts with.</summary>
    private sealed record ServedNode(string Node, string Type, object Value, bool Writable);
}
