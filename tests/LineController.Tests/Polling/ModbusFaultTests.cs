using LineController.Core.Live;

namespace LineController.Tests.Polling;

/// <summary>What goes over the wire to a Modbus device, and what becomes of each way in which one can fail.</summary>
[Trait("Tier", "Slow")]
public sealed class ModbusFaultTests : IDisposable
{
    private const string Counter = "finished: {register: 'holding:10', type: uint32}";

    private const string Permit = """
        permit: {loadUntil: {register: 'holding:20', type: uint32}, ttlMs: 'holding:22', seq: 'holding:23', window: 'holding:25'}
        """;

    private readonly ScriptedModbus device = new();

    public void Dispose() => device.Dispose();

    // The device carries in its own time, as one does that sets the two words in different tasks.
    [Fact]
    public async Task A_counter_is_read_with_one_request_and_so_never_torn_by_a_carry()
    {
        var count = 0xFFF0u;
        SetCounter(count);
        device.Answer(
            (_, reply) =>
            {
                SetCounter(++count);
                return reply;
            }
        );

        await using var site = Connect($"M1: {{state: 'holding:0', {Counter}, scrapped: 'holding:30'}}");
        await site.Until("M1", "it has counted past the carry", status => status.Finished > 0x10010);

        var seen = site.StatusesOf("M1").Select(status => status.Finished!.Value).ToList();
        Assert.Equal(Enumerable.Range(0xFFF0, seen.Count).Select(value => (long)value), seen);
        Assert.All(device.Requests, request => Assert.Equal(new ModbusRequest(1, 3, 0, 31), request));
    }

    [Theory]
    [InlineData(1, "exception 1, illegal function. It has no such table")]
    [InlineData(
        2,
        "refused to read holding:10 to 11 of unit 1: exception 2, illegal data address. Check its register list"
    )]
    [InlineData(6, "exception 6, device busy")]
    [InlineData(11, "no answer behind the gateway. Check unit")]
    public Task An_exception_names_its_cause_and_books_nothing(int code, string expected) =>
        ExpectFailure((_, reply) => ScriptedModbus.Exception(reply, code), expected);

    [Fact]
    public Task A_short_reply_books_nothing() =>
        ExpectFailure((_, reply) => [.. reply[..5], 5, .. reply[6..8], 2, .. reply[9..11]], "too short");

    [Fact]
    public Task A_reply_whose_own_count_is_short_books_nothing() =>
        ExpectFailure((_, reply) => [.. reply[..8], 2, .. reply[9..]], "too short");

    [Fact]
    public Task A_reply_from_another_unit_books_nothing() =>
        ExpectFailure((_, reply) => [.. reply[..6], 9, .. reply[7..]], "does not fit the request");

    [Fact]
    public Task A_reply_that_breaks_off_books_nothing() => ExpectFailure((_, reply) => reply[..^1], "too short");

    [Fact]
    public async Task A_late_reply_is_not_taken_for_that_of_a_later_request()
    {
        var release = new TaskCompletionSource();
        SetCounter(999);
        device.Tamper = async (_, reply) =>
        {
            await release.Task;
            return reply;
        };
        await using var site = Connect($"M1: {{{Counter}}}", "timeout: 1s");
        await site.Until("M1", "it has timed out", status => status.Problem?.Contains("raise timeout") == true);

        SetCounter(7);
        await Check.Eventually("it has asked again", () => device.Requests.Count >= 3);
        release.SetResult();

        await site.Until("M1", "it is read again", status => status is { Contact: null, Finished: 7 });
        Assert.DoesNotContain(site.StatusesOf("M1"), status => status.Finished == 999);
    }

    [Fact]
    public async Task A_request_that_spans_missing_registers_or_is_too_long_is_split_until_it_passes()
    {
        device.Registers[0] = 1;
        device.Registers[12] = 5;
        device.Answer(
            (request, reply) =>
                request switch
                {
                    { Start: < 5 } when request.Start + request.Count > 5 => ScriptedModbus.Exception(reply, 2),
                    { Count: > 2 } => ScriptedModbus.Exception(reply, 3),
                    _ => reply,
                }
        );

        await using var site = Connect($"M1: {{state: 'holding:0', {Counter}, started: 'holding:12'}}");

        var status = await site.Until("M1", "it has been read", _ => true);
        Assert.Equal((null, ReportedState.Up, 5), (status.Contact, status.State, status.Started));
    }

    [Fact]
    public async Task A_permit_goes_to_its_own_registers_alone_with_seq_last()
    {
        await using var site = Connect($"M1: {{{Counter}, {Permit}}}");
        await site.Until("M1", "it has been read", status => status.Contact is null);

        site.Send("M1", loadUntil: 0x12345, seq: 0x10007);

        await Check.Eventually("seq is written", () => device.Registers[23] == 7);
        ModbusRequest[] expected = [new(1, 16, 20, 3), new(1, 16, 25, 1), new(1, 16, 23, 1)];
        Assert.Equal(expected, device.Requests.Where(request => request.IsWrite));
        Assert.Equal([1, 0x2345, 60_000, 7, 0, 8], device.Registers[20..26]);
    }

    [Fact]
    public async Task A_refused_field_raises_an_alarm_and_keeps_seq_from_being_written()
    {
        device.Answer(
            (request, reply) =>
                request is { IsWrite: true, Start: <= 22 } && request.Start + request.Count > 22
                    ? ScriptedModbus.Exception(reply, 2)
                    : reply
        );
        await using var site = Connect($"M1: {{{Counter}, {Permit}}}");
        await site.Until("M1", "it has been read", status => status.Contact is null);

        site.Send("M1", loadUntil: 1, seq: 7);

        await Check.Eventually("there is an alarm", () => site.Alarms.Any());
        Assert.Contains("ttlMs: 127.0.0.1", Assert.Single(site.Alarms));
        var requestsSoFar = device.Requests.Count;
        await Check.Eventually("it has polled again", () => device.Requests.Count > requestsSoFar + 2);
        Assert.Equal(0, device.Registers[23]);
    }

    [Fact]
    public async Task A_device_that_writes_only_single_registers_gets_its_permit()
    {
        device.Answer((request, reply) => request.Function == 16 ? ScriptedModbus.Exception(reply, 1) : reply);
        await using var site = Connect(
            "M1: {finished: 'holding:0', permit: {loadUntil: 'holding:1', ttlMs: 'holding:2', seq: 'holding:3'}}"
        );
        await site.Until("M1", "it has been read", status => status.Contact is null);

        site.Send("M1", loadUntil: 4, seq: 7);

        await Check.Eventually("seq is written", () => device.Registers[3] == 7);
        Assert.Equal([4, 60_000], device.Registers[1..3]);
        Assert.Empty(site.Alarms);
    }

    [Fact]
    public async Task A_permit_that_the_device_takes_and_does_not_keep_raises_an_alarm()
    {
        device.Answer((request, reply) => request.IsWrite ? [.. reply] : reply);
        await using var site = Connect($"M1: {{{Counter}, {Permit}}}");
        await site.Until("M1", "it has been read", status => status.Contact is null);

        site.Send("M1", loadUntil: 4, seq: 7);

        await Check.Eventually("there is an alarm", () => site.Alarms.Any());
        Assert.Contains("4 was written, and 0 was read back", Assert.Single(site.Alarms));
    }

    // Were the others to wait for it at every poll, they would be asked no more often than it is.
    [Fact]
    public async Task A_dead_unit_behind_a_gateway_is_tried_seldom_and_comes_back_by_itself()
    {
        device.Answer((request, reply) => request.Unit == 2 ? null : reply);
        await using var site = Connect($"M1: {{{Counter}}}, M2: {{unit: 2, {Counter}}}", "timeout: 1s");
        await site.Until("M2", "it has failed", status => status.Problem?.Contains("Unit 2 at") == true);

        await Check.Eventually("the other is polled ten times as often", () => Asked(unit: 1) > 10 * Asked(unit: 2));

        device.Answer((_, reply) => reply);
        await site.Until("M2", "it is back", status => status.Contact is null);

        int Asked(int unit) => device.Requests.Count(request => request.Unit == unit);
    }

    [Fact]
    public async Task A_flag_is_lowered_at_the_stop_even_if_the_first_write_is_refused()
    {
        var site = Connect($"M1: {{{Counter}, permit: {{mayLoad: 'holding:20'}}}}");
        await using (site)
        {
            await site.Until("M1", "it has been read", status => status.Contact is null);
            site.Send("M1", loadUntil: 1, seq: 1);
            await Check.Eventually("it may load", () => device.Registers[20] == 1);

            var writes = 0;
            device.Answer(
                (request, reply) => request.IsWrite && writes++ == 0 ? ScriptedModbus.Exception(reply, 6) : reply
            );
        }

        Assert.Equal(0, device.Registers[20]);
    }

    [Fact]
    public async Task Probe_goes_on_past_a_silent_table_and_a_failed_poll()
    {
        var polls = 0;
        device.Answer(
            (request, reply) =>
            {
                device.Registers[0]++;
                return request.Function == 4 ? null
                    : ++polls == 3 ? reply[..^2]
                    : reply;
            }
        );

        string[] options = ["--registers", "input:0-3,holding:0-3", "--duration", "4s"];
        using var probe = await Child.RunLinectl(["probe", $"modbus://{device.Address}", .. options]);

        Assert.Contains("Nothing could be read of input:0 to 3", probe.Error);
        Assert.Contains("Some polls failed", probe.Error);
        Assert.Contains("""{register: "holding:0"}""", probe.Out);
    }

    [Fact]
    public async Task A_hung_device_holds_up_no_other_source()
    {
        using var hung = new ScriptedModbus();
        hung.Answer((_, _) => null);
        await using var site = new PolledSite(
            $"hung: {{modbus: '{hung.Address}', timeout: 10s}}, well: {{modbus: '{device.Address}', interval: 10ms}}",
            $"M1: {{source: hung, {Counter}}}, M2: {{source: well, {Counter}}}"
        );

        await Check.Eventually("many polls fit into one wait", () =>
            device.Requests.Count > 30 * hung.Requests.Count + 30
        );
        hung.Answer((_, reply) => reply);
    }

    [Fact]
    public async Task The_interval_is_passed_on_as_how_late_a_count_can_be()
    {
        await using var site = Connect($"M1: {{{Counter}}}", interval: "2s");

        var status = await site.Until("M1", "it has been read", status => status.Contact is null);

        Assert.InRange(status.LagMs!.Value, 2_000, 12_000);
    }

    private PolledSite Connect(string machines, string keys = "timeout: 10s", string interval = "10ms") =>
        new($"plc: {{modbus: '{device.Address}', interval: {interval}, {keys}}}", machines);

    private void SetCounter(uint count)
    {
        lock (device.Registers)
        {
            device.Registers[10] = (ushort)(count >> 16);
            device.Registers[11] = (ushort)count;
        }
    }

    private async Task ExpectFailure(Func<ModbusRequest, byte[], byte[]?> tamper, string expected)
    {
        SetCounter(0x50006);
        device.Answer(tamper);
        await using var site = Connect($"M1: {{{Counter}}}", "timeout: 1s");

        await site.Until("M1", $"it says '{expected}'", status => status.Problem?.Contains(expected) == true);
        Assert.All(site.StatusesOf("M1"), status =>
            Assert.Equal((Contact.Lost, null), (status.Contact, status.Finished))
        );

        device.Answer((_, reply) => reply);
        await site.Until("M1", "it is read again", status => status is { Contact: null, Finished: 0x50006 });
    }
}
