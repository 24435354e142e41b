using LineController.Core.Live;
using LineController.Service.Signals;
using LineController.Service.Sites;
using Microsoft.Extensions.Time.Testing;

namespace LineController.Tests.Polling;

/// <summary>A machine with a stack light, a counter and a coil, on a clock that the test moves.</summary>
public sealed class PacingTests : IDisposable
{
    private const string SiteText = """
        sources: {box: {modbus: 10.0.0.7}}
        lines:
          test:
            M1:
              stackLight: {red: "discrete:0", green: "discrete:1"}
              finished: "input:0"
              permit: {mayLoad: "coil:0", watchdog: "coil:1"}
        """;

    private readonly FakeTimeProvider clock = new();
    private readonly List<MachineStatus> statuses = [];
    private readonly RecordingSource box = new();
    private readonly MachineSignals signals;
    private readonly Pacer pacer;
    private ControlRole role = ControlRole.InControl;

    public PacingTests()
    {
        var site = SiteFile.Parse(SiteText, "site.yaml", [Lines.Case5(1, [5], machines: 2)], []);
        signals = new MachineSignals(site.Machines[0], input => statuses.Add((MachineStatus)input), clock);
        pacer = new Pacer(signals, box, () => role, clock);
    }

    public void Dispose() => box.Dispose();

    [Fact]
    public void The_coil_is_on_until_the_permitted_parts_are_counted_through_a_wrap()
    {
        Poll(count: 65_535);
        Permit(loadUntil: 65_537);
        Poll(count: 0);
        Assert.Equal([true], box.MayLoad);

        Poll(count: 1);
        Poll(count: 2);

        Assert.Equal([true, false], box.MayLoad);
    }

    [Fact]
    public void A_permit_that_is_too_far_ahead_of_a_counter_that_was_reset_is_void()
    {
        Poll(count: 500);
        Permit(loadUntil: 501);

        Poll(count: 0);

        Assert.Equal([true, false], box.MayLoad);
    }

    [Theory]
    [InlineData("InControl", new[] { true, false })]
    [InlineData("Undecided", new[] { true, false })]
    [InlineData("Shadow", new[] { true })]
    [InlineData("Standby", new[] { true })]
    public void When_permits_stop_the_coil_is_lowered_unless_it_is_no_longer_ours(string laterRole, bool[] expected)
    {
        Poll(count: 0);
        Permit(loadUntil: 1);
        role = Enum.Parse<ControlRole>(laterRole);

        Poll(count: 0, afterSeconds: 5);
        pacer.Stop();

        Assert.Equal(expected, box.MayLoad);
    }

    [Fact]
    public void The_watchdog_turns_over_with_each_repeat_and_not_with_a_flurry_of_permits()
    {
        Poll(count: 0);
        double[] pauses = [0, 0.01, 0.01, 1.25, 1.25];

        foreach (var pause in pauses)
        {
            Poll(count: 0, pause);
            Permit(loadUntil: 1);
        }

        Assert.Equal([true, true, true, false, true], box.Watchdog);
    }

    [Fact]
    public void A_coil_that_still_reads_on_is_lowered_again()
    {
        Poll(count: 0);
        Permit(loadUntil: 1);
        Poll(count: 1);
        var coil = signals.Mapping.Permit[0].Tag;

        pacer.TakeFlag(new TagReading(coil, true));
        pacer.TakeFlag(new TagReading(coil, false));

        Assert.Equal([true, false, false], box.MayLoad);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_watchdog_coil_that_does_not_turn_over_is_noticed(bool isStuck)
    {
        var watch = new ReadBackWatch(clock);
        var coil = signals.Mapping.Permit[1].Tag;

        for (var beat = 0; beat < 12; beat++)
        {
            watch.NoteWritten(new TagWrite(PermitField.Watchdog, coil, beat), beat % 2 == 1, TimeSpan.FromSeconds(5));
            clock.Advance(TimeSpan.FromSeconds(1.25));
            watch.NoteRead(coil, !isStuck && beat % 2 == 1);
        }

        Assert.Equal(isStuck, watch.Judge(coil, advice: "").Doubt is not null);
    }

    [Fact]
    public void A_pulse_that_rises_in_a_gap_is_counted_and_the_gap_is_a_warning_for_a_while()
    {
        var text = SiteText.Replace("finished: \"input:0\"", "partSensor: \"discrete:2\"");
        var mapping = SiteFile.Parse(text, "site.yaml", [Lines.Case5(1, [5], machines: 2)], []).Machines[0];
        var machine = new MachineSignals(mapping, input => statuses.Add((MachineStatus)input), clock);
        var sensor = mapping.FindSignal(SignalRole.Finished)!.Tag;
        machine.Take([new TagReading(sensor, false)]);
        Assert.False(machine.MayHaveMissedPulses);

        machine.Take([TagReading.Failed(sensor, "The device is busy.")]);
        machine.Take([new TagReading(sensor, true)]);

        Assert.Equal(1, statuses[^1].Finished);
        Assert.True(machine.MayHaveMissedPulses);
        clock.Advance(TimeSpan.FromMinutes(10));
        Assert.False(machine.MayHaveMissedPulses);
    }

    [Fact]
    public void A_flashing_red_lamp_is_one_stop()
    {
        for (var tenth = 0; tenth < 100; tenth++)
            Poll(count: 0, afterSeconds: 0.1, red: tenth is >= 10 and < 60 && tenth % 10 < 5);

        var changes = statuses.Where((status, index) => index == 0 || status.State != statuses[index - 1].State);
        Assert.Equal([ReportedState.Up, ReportedState.Down, ReportedState.Up], changes.Select(status => status.State));
    }

    private void Permit(long loadUntil) => pacer.Take(new Decision("M1", loadUntil, Rate: 1, Seq: 1, TtlMs: 5_000));

    private void Poll(int count, double afterSeconds = 0, bool red = false)
    {
        clock.Advance(TimeSpan.FromSeconds(afterSeconds));
        signals.Take([.. signals.Mapping.Signals.Select(ReadingOf)]);
        pacer.Review();

        TagReading ReadingOf(Signal signal) =>
            signal.IsCounter
                ? new TagReading(signal.Tag, (double)count) { Type = "uint16" }
                : new TagReading(signal.Tag, red && signal.Flag == StateFlag.Fault);
    }

    private sealed class RecordingSource() : SignalSource("box")
    {
        public List<bool> MayLoad { get; } = [];

        public List<bool> Watchdog { get; } = [];

        public override string? Problem => null;

        public override void Write(IReadOnlyList<TagWrite> permit, TimeSpan timeToLive)
        {
            MayLoad.Add((bool)permit[0].ValueAs("Boolean"));
            Watchdog.Add((bool)permit[1].ValueAs("Boolean"));
        }

        protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.CompletedTask;
    }
}
