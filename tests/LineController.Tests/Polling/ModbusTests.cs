using LineController.Service.Replays;

namespace LineController.Tests.Polling;

/// <summary>Closed loops against pymodbus.</summary>
[Trait("Tier", "Slow")]
public sealed class ModbusTests : IDisposable
{
    private const string Machine = """
              state: {register: "holding:0", preset: packml}
              started: {register: "holding:10", type: uint32}
              finished: {register: "holding:12", type: uint32}
              permit: {loadUntil: {register: "holding:20", type: uint32}, ttlMs: "holding:22", seq: "holding:23"}
        """;

    private const string IoBox = """
              stackLight: {red: "discrete:0", green: "discrete:1"}
              partSensor: "discrete:2"
              permit: {mayLoad: "coil:0", watchdog: "coil:1"}
        """;

    private readonly TempFolder folder = new();
    private readonly int port = Ports.Free();

    public void Dispose() => folder.Dispose();

    // The counters carry out of their low word at the sixth part.
    [Fact]
    public async Task A_line_runs_at_its_demand_and_loses_no_part_when_the_server_is_killed()
    {
        using var service = PolledLine.Serve(folder, Site("control", Machine));
        using (StartServer())
            await PolledLine.UntilAtDemand(service);

        await service.Until("test", "the outage is an alarm", state => state.HasAlarm("source"));
        using var restarted = StartServer();
        await PolledLine.UntilAtDemand(service);

        await PolledLine.ExpectBooksToEqual(service, restarted);
        Assert.Equal(0, Replay.Check(folder["data/test.db"]).Mismatches);
        var writes = restarted.Said("wrote").Select(write => (write.Number("address"), write.Number("count")));
        Assert.Equal([(20, 3), (23, 1)], writes.Distinct().Order());
    }

    [Fact]
    public async Task Shadow_mode_and_the_check_of_a_site_write_nothing()
    {
        using var server = StartServer();
        using var service = PolledLine.Serve(folder, Site("shadow", Machine));
        await service.Until("test", "it has shadowed the line for a while", state => state.Number("demanded") > 2);

        using var check = await Child.RunLinectl(
            "probe",
            folder["line.yaml"],
            "--site",
            folder["site.yaml"],
            "--duration",
            "60s"
        );

        Assert.Contains("131066 parts, wraps at 32 bits", check.Out);
        Assert.True(Replay.Check(folder["data/test.db"]).Permits > 4);
        Assert.Empty(server.Said("wrote"));
    }

    [Fact]
    public async Task Probe_shows_both_word_orders_and_suggests_the_counters_of_a_running_machine()
    {
        const string NeverSatisfied = """
            line: test
            timeUnit: second
            machines: [{id: M1, cycleTime: 40ms}, {id: M2, cycleTime: 40ms}]
            control: {policy: push}
            """;
        using var server = StartServer();
        using var service = PolledLine.Serve(folder, Site("control", Machine), NeverSatisfied);
        await service.Until("test", "the counters have carried", state => state.Number("finished") > 6);

        using var probe = await Child.RunLinectl(
            "probe",
            $"modbus://127.0.0.1:{port}",
            "--unit",
            "2",
            "--duration",
            "3s"
        );

        Assert.Matches(@"started: \{register: ""holding:10""\} .* holding:10 lowFirst: uint32 13\d{4}\n", probe.Out);
        Assert.Matches(@"finished: \{register: ""holding:12""\}", probe.Out);
        Assert.Contains("from holding:10 highFirst", probe.Out);
        var starter = folder.Write("starter.yaml", probe.Out.Replace("  LINE:", "  test:"));
        using var check = await Child.RunLinectl("check", folder["line.yaml"], "--site", starter);
        Assert.Equal(0, check.ExitCode);
    }

    [Fact]
    public async Task Machines_with_only_a_stack_light_and_a_sensor_are_paced_through_a_coil()
    {
        const string Line = """
            line: test
            timeUnit: second
            demand: 0.4
            machines: [{id: M1, cycleTime: 1}, {id: M2, cycleTime: 1}]
            control: {hedgingPoint: {M1: 3, M2: 1}}
            """;
        using var server = StartServer(paced: true);
        using var service = PolledLine.Serve(folder, Site("control", IoBox), Line);

        // Running freely, the line would have made two and a half times the demand.
        var state = await service.Until("test", "it has run for a while", state => state.Number("demanded") > 6);
        Assert.InRange(server.Said("made")[^1].Number("made") - state.Number("demanded"), -2, 4);
        Assert.False(state.HasAlarm("disobeys"));

        await server.Do("fail");
        await service.Until("test", "the flashing lamp is a stop", state => state.Text("machines.M1.state") == "down");
        await server.Do("repair");
        await Check.Eventually("it may load again", () => MayLoad(server), mayLoad => mayLoad);

        await service.Process.Signal("TERM");
        Assert.False(await MayLoad(server));
    }

    private static async Task<bool> MayLoad(Peer server)
    {
        await server.Do("report");
        return (bool)server.Said("done")[^1]["mayLoad"]!;
    }

    private Peer StartServer(bool paced = false) =>
        new(
            "modbus-server.py",
            new
            {
                port,
                paced,
                cycleMs = paced ? 1_000 : 40,
                memory = folder["memory.json"],
            }
        );

    private string Site(string mode, string machine) =>
        $$"""
            mode: {{mode}}
            sources: {gateway: {modbus: "127.0.0.1:{{port}}", interval: 20ms, timeout: 10s} }
            lines:
              test:
                M1:
            {{machine}}
                M2:
                  unit: 2
                  wordOrder: lowFirst
            {{machine}}
            """;
}
