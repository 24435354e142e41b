using System.Text.Json;
using System.Text.Json.Nodes;

namespace LineController.Tests.Support;

/// <summary>One of the PLC stand-ins in tests/peers, which share no code with the product.</summary>
/// <param name="options">Its settings, which it gets as JSON.</param>
internal sealed class Peer(string script, object options, params string[] arguments) : IDisposable
{
    /// <summary>What their two PLCs make, with a hedging point that they reach within a second or two.</summary>
    public const string Line = """
        line: test
        timeUnit: second
        demand: 2
        machines: [{id: M1, cycleTime: 40ms}, {id: M2, cycleTime: 40ms}]
        control: {permitTtl: 2s, hedgingPoint: {M1: 12, M2: 10}}
        """;

    // Another Python on the path would not see the packages that apt has installed.
    private const string DebiansPython = "/usr/bin/python3";

    private readonly Child process = new(
        script.EndsWith(".py", StringComparison.Ordinal) ? DebiansPython : Child.Require("node", "nodejs"),
        [Repository.Path("tests", "peers", script), .. arguments, JsonSerializer.Serialize(options)]
    );

    /// <summary>The JSON messages that it has printed so far and that have this key.</summary>
    public List<JsonNode> Said(string key)
    {
        if (process.HasExited)
            Assert.Fail($"{script} has ended. Has tests/run.sh installed its packages?\n{process.Error}");

        var jsonLines = process.Out.Split('\n').Where(line => line.StartsWith('{'));
        var messages = jsonLines.Select(line => JsonNode.Parse(line)!);
        return [.. messages.Where(message => message[key] is not null)];
    }

    /// <summary>Waits until it has printed so many messages with this key.</summary>
    public Task Says(string key, int times = 1) =>
        Check.Eventually($"{script} has said {key} {times} times", () => Said(key).Count >= times);

    /// <summary>Sends it a command, and waits until that has been carried out.</summary>
    public async Task Do(string command)
    {
        var before = Said("done").Count;
        await process.In.WriteLineAsync(command);
        await Says("done", before + 1);
    }

    /// <summary>The sequence numbers of the permits that a machine has received.</summary>
    public List<double> PermitsOf(string machine)
    {
        var permits = Said("permit").Where(permit => permit.Text("permit") == machine);
        return [.. permits.Select(permit => permit.Number("seq"))];
    }

    public void Dispose() => process.Dispose();
}
