using LineController.Core.Live;
using LineController.Service.Signals;
using LineController.Service.Sites;
using LineController.Tests.Live;
using Microsoft.Extensions.Time.Testing;
using static LineController.Core.Live.ReportedState;

namespace LineController.Tests.Signals;

/// <summary>The ways in which real signals go wrong, from a source's readings through to the line's view.</summary>
public class SignalTests
{
    private readonly FakeTimeProvider clock = new(DateTimeOffset.FromUnixTimeSeconds(1_800_000_000));
    private readonly Rig rig = new Rig().Counts("M2", 0, 0);
    private MachineSignals signals = null!;

    private static TagReading Value(string name, object? value) =>
        new(new Tag("edge", "n/d", name), value is int whole ? (double)whole : value);

    /// <summary>Maps one machine of the rig's line to a Sparkplug device, with these keys in the site file.</summary>
    private MachineSignals Connect(Rig line, string machine, string keys)
    {
        var text = $"sources: {{edge: {{sparkplug: g}}}}\nlines: {{test: {{{machine}: {{device: n/d, {keys}}}}}}}";
        var site = SiteFile.Parse(text, "site.yaml", [line.Line.Layout.Plant], []);
        return new MachineSignals(site.Machines[0], input => line.Hear(input), clock);
    }

    private void Map(string moreKeys = "state: State") =>
        signals = Connect(rig, "M1", $"started: Started, finished: Finished, {moreKeys}");

    private void Begin(string moreKeys = "state: State", object? state = null, int count = 0)
    {
        Map(moreKeys);
        signals.Take([Value("State", state ?? 1), Value("Started", count), Value("Finished", count)]);
    }

    private void Wait(double seconds)
    {
        clock.Advance(TimeSpan.FromSeconds(seconds));
        rig.Wait(seconds).Counts("M2", 0, 0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData("true")]
    [InlineData("TRUE")]
    [InlineData(1)]
    [InlineData("1")]
    [InlineData("1.0")]
    [InlineData(" Running ")]
    public void Every_way_of_saying_running_reads_alike(object running)
    {
        Begin(state: running);
        Assert.Equal(Up, rig["M1"].State);
    }

    [Theory]
    [InlineData(17, "Tool broken")]
    [InlineData("17.0", "Tool broken")]
    [InlineData(18, "18")]
    [InlineData(" Door\u0000 open ", "Door open")]
    [InlineData(0, null)]
    [InlineData("", null)]
    public void A_stop_has_the_name_of_its_code_or_else_what_the_plc_says(object code, string? reason)
    {
        Begin("state: State, reason: {metric: Why, map: {17: Tool broken}}");
        Assert.Equal(Up, rig["M1"].State);

        signals.Take([Value("State", 0), Value("Why", code)]);
        Wait(1);

        Assert.Equal(Down, rig["M1"].State);
        Assert.Equal(reason, rig.Line.State.Plcs[0].Reason);
    }

    [Theory]
    [InlineData(0b0001, "", Up)]
    [InlineData(0b1001, "", Down)]
    [InlineData(0b0100, "", Starved)]
    [InlineData(0b0000, "", Up)]
    [InlineData(0b0000, ", otherwise: down", Down)]
    [InlineData(short.MinValue, ", blocked: {metric: State, bit: 15}", Blocked)]
    [InlineData(0b0001, ", setup: {metric: State, bit: 5, inverted: true}", Setup)]
    internal void Flags_in_a_word_give_the_state_together(int word, string moreFlags, ReportedState expected)
    {
        const string Flags =
            "running: {metric: State, bit: 0}, starved: {metric: State, bit: 2}, fault: {metric: State, bit: 3}";
        Begin($"state: {{{Flags}{moreFlags}}}", word);
        Assert.Equal(expected, rig["M1"].State);
    }

    [Fact]
    public void A_pulse_counts_once_for_each_rise_that_is_seen()
    {
        signals = Connect(rig, "M1", "finished: {metric: Eye, pulse: true}");

        // Being high at first is no rise, nor is being high on both sides of a loss of contact. Low before and high
        // after is one.
        object?[] levels = [true, false, true, true, 0, "1", false, null, true, null, true, false, true];
        foreach (var level in levels)
        {
            signals.Take([Value("Eye", level)]);
            Wait(1);
        }
        Assert.Equal(4, rig["M1"].Finished);
    }

    [Theory]
    [InlineData("finished: {metric: W, bit: 1}", "Add 'pulse: true'")]
    [InlineData("finished: {metric: W, bit: 64, pulse: true}", "bit")]
    [InlineData("finished: {metric: W, pulse: true}, permit: {loadUntil: U, seq: S}", "no counter to hold it against")]
    [InlineData("finished: F, state: {running: R, map: {1: up}}", "map")]
    [InlineData("finished: {metric: F, index: 1}", "index means nothing")]
    public void A_mapping_that_cannot_work_is_refused(string keys, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Connect(rig, "M1", keys)).Message);

    [Theory]
    [InlineData(PermitField.TtlMs, "Int16", 60_000, 32_767.0)]
    [InlineData(PermitField.TtlMs, "Int16", 70_000, null)]
    [InlineData(PermitField.TtlMs, "UInt16", 60_000, 60_000.0)]
    [InlineData(PermitField.Window, "Byte", 300, null)]
    [InlineData(PermitField.Seq, "Int16", 32_768, -32_768.0)]
    [InlineData(PermitField.Seq, "Float", 16_777_217, 1.0)]
    [InlineData(PermitField.LoadUntil, "UInt16", 65_536, 0.0)]
    [InlineData(PermitField.LoadUntil, "Float", 16_777_217, null)]
    internal void Only_counts_wrap_in_a_narrow_variable(PermitField field, string type, double value, double? expected)
    {
        var write = new TagWrite(field, new Tag("plc", "", "x"), value);
        if (expected is null)
            Assert.Contains("does not fit", Assert.Throws<FormatException>(() => write.ValueAs(type)).Message);
        else
            Assert.Equal(expected, write.ValueAs(type));
    }

    [Fact]
    public void An_unmapped_value_is_unknown_holds_the_machine_and_is_quoted_in_an_alarm()
    {
        Begin();
        signals.Take([Value("State", "Dozing")]);
        Assert.Equal((Unknown, 0), (rig["M1"].State, rig.Permit("M1").LoadUntil));
        Assert.Contains("'Dozing' is not mapped", rig.View.Alarms.Single().Text);

        signals.Take([Value("State", true)]);
        Assert.Equal((Up, 0), (rig["M1"].State, rig.View.Alarms.Count));
    }

    [Theory]
    [InlineData("packml", "6 Execute 5 13 14 3 4 15 16 17", "1 2 7 8 9 10 11 Held 12")]
    [InlineData("machinery", "3 2 NotExecuting", "0 1 OutOfService")]
    [InlineData("weihenstephan", "128 2 4 32768 8 32 16 64 136", "1 256 512 1024 2048 4096 1152")]
    [InlineData(
        "mtconnect",
        "ACTIVE READY WAIT PROGRAM_COMPLETED",
        "STOPPED INTERRUPTED FEED_HOLD OPTIONAL_STOP PROGRAM_STOPPED PROGRAM_OPTIONAL_STOP"
    )]
    public void A_preset_counts_idle_starved_and_blocked_as_up(string preset, string up, string down)
    {
        var map = new StateMap(preset, new Dictionary<string, ReportedState>());

        Assert.All(up.Split(' '), value =>
            Assert.Contains(map.Meaning(value), new ReportedState?[] { Up, Starved, Blocked })
        );
        Assert.All(down.Split(' '), value => Assert.Equal(Down, map.Meaning(value)));
        Assert.Null(map.Meaning("65536"));
    }

    [Fact]
    public void A_site_can_override_a_preset()
    {
        Begin("state: {metric: State, preset: packml, map: {5: starved, 11: up}}", state: 11);
        Assert.Equal(Up, rig["M1"].State);
    }

    [Fact]
    public void A_retained_message_is_no_sign_of_life_and_its_counts_are_not_used()
    {
        Map();
        TagReading[] readings = [Value("State", 1), Value("Started", 7), Value("Finished", 7)];
        signals.Take([.. readings.Select(reading => reading with { IsRetained = true })]);
        Wait(3);
        Assert.Equal(("waiting", Unknown), (rig.View.Phase, rig["M1"].State));

        signals.Take([Value("Started", 900), Value("Finished", 900)]);
        Assert.Equal((Up, 901), (rig["M1"].State, rig.Permit("M1").LoadUntil));
    }

    [Theory]
    [InlineData("counter: uint8", null, 255, 0)]
    [InlineData("counter: int16", null, 32_767, -32_768)]
    [InlineData("state: State", "Int8", 127, -128)]
    public void A_count_wraps_in_its_configured_width_or_that_of_its_type(
        string width,
        string? type,
        int top,
        int wrapped
    )
    {
        Begin(width, count: top);
        Wait(2);
        signals.Take([Value("Started", top) with { Type = type }]);
        signals.Take([Value("Started", wrapped) with { Type = type }, Value("Finished", wrapped) with { Type = type }]);
        Assert.Equal((top + 1, 1), (rig["M1"].Finished, rig["M2"].BufferLevel));
    }

    [Fact]
    public void Counters_that_arrive_one_by_one_and_out_of_order_lose_no_part()
    {
        Begin();
        signals.Take([Value("Finished", 1)]);
        signals.Take([Value("Started", 1)]);
        signals.Take([Value("Started", 2)]);
        signals.Take([Value("Started", 3)]);
        signals.Take([Value("Finished", 2)]);
        Assert.Equal((1, 2), (rig["M1"].InWork, rig["M2"].BufferLevel));
    }

    [Theory]
    [InlineData(1_800_000_000.0)]
    [InlineData(1_800_000_000_000.0)]
    [InlineData(1_800_000_000_000_000.0)]
    [InlineData("2027-01-15T09:00:00+01:00")]
    public void A_timestamp_may_be_in_any_unit(object stamp) =>
        Assert.Equal(clock.GetUtcNow(), SignalValues.Time(stamp));

    [Fact]
    public void A_clock_that_is_an_hour_off_gets_a_warning_and_does_not_reorder_events()
    {
        Begin();
        signals.Take([Value("State", 0) with { SourceTime = clock.GetUtcNow() }]);
        signals.Take([Value("State", 1) with { SourceTime = clock.GetUtcNow().AddHours(-1) }]);

        Assert.Equal(Up, rig["M1"].State);
        Assert.Contains("3600 s behind", rig.View.Alarms.Single().Text);
    }

    [Fact]
    public void A_PLC_that_is_unplugged_behind_a_gateway_that_still_says_good_goes_unknown()
    {
        Begin("state: State, heartbeat: Beat");
        void Poll(int beat)
        {
            Wait(1);
            signals.Take([Value("State", 1), Value("Started", 0), Value("Finished", 0), Value("Beat", beat)]);
        }

        for (var beat = 0; beat < 30; beat++)
            Poll(beat % 2);
        Assert.Equal(Up, rig["M1"].State);
        for (var second = 0; second < 16; second++)
            Poll(1);
        Assert.Equal((Unknown, 0), (rig["M1"].State, rig["M1"].Rate));
    }

    [Fact]
    public void With_no_heartbeat_a_source_vouches_for_a_machine_that_stands_still_until_it_loses_it()
    {
        Begin();
        for (var second = 0; second < 30; second++)
        {
            Wait(1);
            signals.Take([]);
        }
        Assert.Equal(Up, rig["M1"].State);

        signals.Take([TagReading.Failed(Value("Started", 0).Tag, "The server says BadNoCommunication.")]);
        Assert.Equal(
            (Unknown, "started: The server says BadNoCommunication."),
            (rig["M1"].State, rig.View.Alarms.Single().Text)
        );
    }

    [Theory]
    [InlineData(0.005, 0)]
    [InlineData(2, 1)]
    public void A_flicker_is_followed_and_not_counted_as_a_failure(double seconds, int failures)
    {
        Begin();
        signals.Take([Value("State", 0)]);
        Assert.Equal(0, rig.Permit("M1").Rate);
        Wait(seconds);
        signals.Take([Value("State", 1)]);
        Assert.Equal((Up, failures), (rig["M1"].State, rig["M1"].Failures));
    }

    [Fact]
    public void A_machine_with_no_state_signal_is_up_while_it_is_heard_and_a_level_corrects_its_count()
    {
        var line = new Rig().Counts("M1", 0, 0);
        var machine = Connect(line, "M2", "finished: Finished, bufferLevel: Level");
        machine.Take([Value("Finished", "40"), Value("Level", 4)]);
        line.Wait(1);

        Assert.Equal(Up, line["M2"].State);
        Assert.Equal(4, line["M2"].BufferLevel);
        Assert.Equal(41, line.Permit("M2").LoadUntil);
    }
}
