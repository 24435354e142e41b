using LineController.Core.Live;
using LineController.Service.Replays;
using static LineController.Tests.Support.JsonPaths;

namespace LineController.Tests.Polling;

/// <summary>Against Snap7's server.</summary>
[Trait("Tier", "Slow")]
public sealed class S7Tests : IDisposable
{
    // The counters of plcs.mjs start here, and wrap a few parts later.
    private const int FirstCount = 32_760;

    private readonly TempFolder folder = new();
    private readonly int port = Ports.Free();
    private readonly Peer cpu;

    public S7Tests() => cpu = new Peer("s7-server.mjs", new { port });

    public void Dispose()
    {
        cpu.Dispose();
        folder.Dispose();
    }

    [Fact]
    public async Task A_line_runs_at_its_demand_and_loses_no_part_over_a_restart()
    {
        var site = $$"""
            mode: control
            sources: {cpu: {s7: "127.0.0.1:{{port}}", rack: 0, slot: 2, interval: 20ms, timeout: 10s} }
            lines:
              test:
                M1:
                  state: {address: DB10.DBW0, preset: packml}
                  started: {address: DB10.DBW2, type: int}
                  finished: {address: DB10.DBW4, type: int}
                  permit: {loadUntil: {address: DB10.DBW6, type: int}, ttlMs: DB10.DBW8, seq: DB10.DBW10}
                M2:
                  state: {address: "%MW0", preset: packml}
                  started: MW2
                  finished: MW4
                  permit: {loadUntil: MW6, ttlMs: MW8, seq: MW10}
            """;
        using var service = PolledLine.Serve(folder, site);
        await PolledLine.UntilAtDemand(service);

        await cpu.Do("stop");
        await service.Until("test", "the outage is an alarm", state => state.HasAlarm("source"));
        await cpu.Do("start");
        await PolledLine.UntilAtDemand(service);

        await PolledLine.ExpectBooksToEqual(service, cpu);
        Assert.Equal(0, Replay.Check(folder["data/test.db"]).Mismatches);
    }

    [Fact]
    public async Task Inputs_are_read_as_bits_and_an_output_is_written_without_its_neighbours()
    {
        await using var site = Connect(
            port,
            "state: {fault: E0.1, blocked: I0.2}, finished: MW4, permit: {mayLoad: A0.1}"
        );
        var status = await site.Until("M1", "it has been read", status => status.Contact is null);

        site.Send("M1", loadUntil: FirstCount + 1, seq: 1);

        Assert.Equal(ReportedState.Blocked, status.State);
        await Check.Eventually("only that output has changed", ReadOutputs, outputs => outputs == 0b1111_0010);
    }

    [Theory]
    [InlineData("DB11.DBW0", "refused to read DB11.DBB0 to 1: there is no such block")]
    [InlineData("DB10.DBD30", "the address is out of range")]
    public async Task An_address_that_is_not_there_fails_alone_and_says_why(string address, string expected)
    {
        await using var site = Connect(port, $"started: DB10.DBW2, finished: {address}");

        var status = await site.Until("M1", "it has been read", status => status.Started is not null);

        Assert.Equal((Contact.Lost, FirstCount, null), (status.Contact, status.Started, status.Finished));
        Assert.Contains(expected, status.Problem);
    }

    [Fact]
    public Task Put_get_switched_off_says_where_to_switch_it_on() =>
        ExpectFailure(S7Relay.PutGetIsOff, "has PUT/GET switched off. In TIA Portal");

    [Fact]
    public Task A_short_reply_books_nothing() =>
        ExpectFailure(
            reply =>
                [
                    [3, 0, 0, (byte)(reply.Length - 1), .. reply[4..^1]],
                ],
            "127.0.0.1"
        );

    [Fact]
    public Task No_reply_is_a_timeout() => ExpectFailure(_ => [], "did not answer within");

    [Fact]
    public async Task A_reply_that_comes_byte_by_byte_is_read()
    {
        await cpu.Says("listening");
        using var relay = new S7Relay(port) { Tamper = reply => [.. reply.Chunk(1)] };
        await using var site = Connect(relay.Address, "finished: DB10.DBW4", "10s");

        await site.Until("M1", "it has been read", _ => site.StatusesOf("M1").Count > 3);

        Assert.All(site.StatusesOf("M1"), status =>
            Assert.Equal((null, FirstCount), (status.Contact, status.Finished))
        );
    }

    private static PolledSite Connect(int port, string keys) => Connect($"127.0.0.1:{port}", keys, "10s");

    private static PolledSite Connect(string address, string keys, string timeout) =>
        new($"cpu: {{s7: '{address}', interval: 10ms, timeout: {timeout}}}", $"M1: {{{keys}}}");

    private async Task<double> ReadOutputs()
    {
        await cpu.Do("show outputs");
        return cpu.Said("outputs")[^1].Number("outputs");
    }

    private async Task ExpectFailure(Func<byte[], byte[][]> tamper, string expected)
    {
        await cpu.Says("listening");
        using var relay = new S7Relay(port) { Tamper = tamper };
        await using var site = Connect(relay.Address, "finished: DB10.DBW4", "1s");

        await Check.Eventually($"an alarm says '{expected}'", () => site.Alarms.Any(alarm => alarm.Contains(expected)));
        Assert.All(site.StatusesOf("M1"), status => Assert.Null(status.Finished));

        relay.Tamper = reply => [reply];
        await site.Until("M1", "it is read again", status => status is { Contact: null, Finished: FirstCount });
    }
}
