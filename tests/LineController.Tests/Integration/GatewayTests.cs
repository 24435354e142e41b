using System.Text.Json.Nodes;
using LineController.Service.Sites;
using static LineController.Tests.Support.Mosquitto;

namespace LineController.Tests.Integration;

/// <summary>JSON sources, the emulator and the probe through Debian's mosquitto.</summary>
[Trait("Tier", "Slow")]
public sealed class GatewayTests : IDisposable
{
    private const string ConnectorMetadata = """
        {"connections": [{"dataPoints": [{"topic": "read", "pubTopic": "write", "dataPointDefinitions":
          [{"name": "Made", "id": "7"}, {"name": "Until", "id": "8"}, {"name": "Seq", "id": "9"}]}]}]}
        """;

    private const string MixedSite = """
        mode: control
        sources: {edge: {json: mqtt, metadata: meta}, bare: {json: mqtt}}
        lines:
          test:
            M1:
              source: edge
              counter: int16
              finished: {topic: read, tag: Made}
              topic: write
              permit: {loadUntil: {tag: Until}, seq: {tag: Seq}}
            M2:
              source: bare
              state: {topic: m2/state}
              started: {topic: m2/count}
              permit: {message: {topic: m2/permit}}
        """;

    private const string LineWithSharedMachines = """
        line: test
        timeUnit: second
        machines: [{id: "a: b", cycleTime: 50ms, servers: 2}, {id: M2, cycleTime: 50ms}]
        products: [{id: A, demand: 0.5, route: ["a: b", M2, "a: b"]}, {id: B, demand: 0.5}]
        control: {hedgingPoint: {A: 3, B: 3}}
        """;

    private const string ProbedLine = """
        line: LINE
        demand: 1
        machines: [{id: saw, cycleTime: 1}, {id: drill, cycleTime: 1}, {id: M1, cycleTime: 1}, {id: M2, cycleTime: 1}]
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_second_service_stands_down_on_the_broker_that_a_site_file_names()
    {
        using var broker = await StartAsync();
        using var listener = Listen(broker, "permit");
        var site = folder.Write(
            "site.yaml",
            $"mode: control\nsources: {{own: {{json: mqtt, broker: '{broker.Url}'}}}}\n"
                + "lines: {test: {M1: {started: {topic: count}, permit: {message: {topic: permit}}}}}"
        );

        // The two services are told apart by the ttlMs in their permits.
        using var first = await StartRivalAsync(broker, site, "first", permitTtl: "2s");
        using var second = await StartRivalAsync(broker, site, "second", permitTtl: "3s");
        await second.Until("test", "it stands down", IsStandingDown);

        var heardBefore = listener.Out.Length;
        string HeardSince() => listener.Out[heardBefore..];
        await Check.Eventually("the first has repeated its permit", () => HeardSince().Split("2000").Length > 4);
        Assert.DoesNotContain("3000", HeardSince());

        await first.Process.Signal("KILL");
        await Check.Eventually("the second has taken over", () => HeardSince().Contains("3000"));
    }

    [Fact]
    public async Task Tag_arrays_bare_values_and_our_own_messages_mix_on_one_line()
    {
        using var broker = await StartAsync();
        await Publish(broker.Port, "meta", ConnectorMetadata, "--retain");
        await Publish(broker.Port, "m2/state", "RUNNING", "--retain");
        using var listener = Listen(broker, "#");
        var line = Lines.Even(3, "cycleTime: 0.5", 1, null, Lines.HedgingAt(500, 500, 500));
        using var service = Serve(broker, MixedSite, line);
        await service.Ready();

        await Publish(broker.Port, "read", "{broken");
        await Publish(broker.Port, "read", """{"seq": 1, "vals": [{"id": "7", "val": 32767, "qc": 3}]}""");
        await Publish(broker.Port, "m2/count", "41");
        await Publish(broker.Port, "linecontroller/test/machines/M3/status", """{"started": 41, "finished": 41}""");

        string[] permits =
        [
            """write {"vals":[{"id":"8","val":-32768},{"id":"9","val":""",
            """m2/permit {"loadUntil":42,""",
            """linecontroller/test/machines/M3/permit {"loadUntil":42,""",
        ];
        await Check.Eventually(
            "each has its permit in its own form",
            () => Task.FromResult(listener.Out),
            heard => permits.All(heard.Contains)
        );
        var state = await service.State("test");
        Assert.Equal(1, state.Number("counts.badMessages"));
        Assert.DoesNotContain("machines/M1/permit", listener.Out);
    }

    [Theory]
    [InlineData("sparkplug")]
    [InlineData("opcua")]
    [InlineData("modbus")]
    public async Task The_emulator_writes_the_site_file_that_connects_a_plant_with_shared_machines(string protocol)
    {
        var line = folder.Write("line.yaml", LineWithSharedMachines);
        var site = folder["site.yaml"];
        using var broker = await StartAsync();
        string[] connection = ["--protocol", protocol, "--mqtt", broker.Url, "--opcua-port", "0", "--modbus-port", "0"];
        using var plcs = Child.Linectl(["emulate", line, .. connection, "--data", folder["plcs"], "--site-out", site]);
        await plcs.Logs("The virtual PLCs are at");

        using var service = new RunningService([line, "--site", site, "--data", folder["data"], "--mqtt", broker.Url]);
        await service.Until("test", "both products are in stock", state =>
            Stock(state, "A") > 2 && Stock(state, "B") > 2
        );
    }

    [Fact]
    public async Task Probe_lists_what_it_hears_on_a_broker()
    {
        const string DrillMessage = """{"ts": 1, "data": {"state": "running", "parts out": 5, "note": "a\nb: #"}}""";
        using var broker = await StartAsync();
        await Publish(broker.Port, "plant/saw/goodCount", "17", "--retain");
        await Publish(broker.Port, "plant/drill", DrillMessage, "--retain");
        var line = folder.Write("line.yaml", Peer.Line);
        using var plcs = Child.Linectl(["emulate", line, "--protocol", "sparkplug", "--mqtt", broker.Url]);
        await plcs.Logs("Connected");

        // A probe listens for a fixed time, which on a busy computer can end before the births have come.
        var starter = await Check.Eventually(
            "the probe has heard the birth of M2",
            () => ProbeAsync(broker),
            text => text.Contains("test/M2")
        );

        var site = SiteFile.Parse(starter, "starter.yaml", [Lines.Parse(ProbedLine)], []);
        Assert.True(site.Shadow);
        Assert.Equal("finished plant/saw/goodCount", SignalsOf(site, "saw"));
        Assert.Equal(
            "state plant/drill $.data.state, finished plant/drill $.data['parts out']",
            SignalsOf(site, "drill")
        );
        Assert.StartsWith("state test/M2 State, started test/M2 Started", SignalsOf(site, "M2"));
    }

    private static Child Listen(Mosquitto broker, string topic) =>
        new(
            Child.Require("mosquitto_sub", "mosquitto-clients"),
            ["-h", "127.0.0.1", "-p", $"{broker.Port}", "-v", "-t", topic]
        );

    private static async Task<string> ProbeAsync(Mosquitto broker)
    {
        using var probe = await Child.RunLinectl("probe", broker.Url, "--rebirth", "--duration", "6s");
        return probe.Out;
    }

    private static bool IsStandingDown(JsonNode state) =>
        state.Alarms().Any(alarm => alarm.StartsWith("standby", StringComparison.Ordinal));

    private static double Stock(JsonNode state, string product) =>
        state.Number($"products.{product}.finished") - state.Number($"products.{product}.demanded");

    private static string SignalsOf(Site site, string machine)
    {
        var mapping = site.Machines.Single(mapping => mapping.Machine == machine);
        return string.Join(", ", mapping.Signals.Select(signal => $"{signal.Name} {signal.Tag}"));
    }

    private RunningService Serve(Mosquitto broker, string siteText, string lineText = Peer.Line)
    {
        var line = folder.Write("line.yaml", lineText);
        var site = folder.Write("site.yaml", siteText);
        return new RunningService([line, "--site", site, "--data", folder["data"], "--mqtt", broker.Url]);
    }

    private async Task<RunningService> StartRivalAsync(Mosquitto broker, string site, string name, string permitTtl)
    {
        var lineText = $$"""
            line: test
            timeUnit: second
            demand: 1
            machines: [{id: M1, cycleTime: 0.5}]
            control: {hedgingPoint: {M1: 5}, permitTtl: {{permitTtl}}, silence: 1h}
            """;
        var line = folder.Write($"{name}.yaml", lineText);
        var service = new RunningService([line, "--site", site, "--data", folder[name]]);

        // The second may stand down before it is ever ready, so the count is sent until it is heard.
        async Task<JsonNode> SendCountAndLook()
        {
            await Publish(broker.Port, "count", "0");
            return await service.State("test");
        }
        await Check.Eventually("control has begun", SendCountAndLook, state => state.Text("phase") == "running");
        return service;
    }
}
