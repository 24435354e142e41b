using System.Text;
using LineController.Twin.Calibration;
using LineController.Twin.Logs;

namespace LineController.Tests.Calibration;

/// <summary>Failure modes from the reasons in logs, which are made here from known modes.</summary>
public sealed class FailureModeTests : IDisposable
{
    // Times are in minutes, and exponential. The last two are too rare to be told apart.
    private static readonly KnownMode[] Modes =
    [
        new("Jam", Mttf: 30, Mttr: 2),
        new("Motor", Mttf: 300, Mttr: 40),
        new("Sensor", Mttf: 15_000, Mttr: 10),
        new("", Mttf: 15_000, Mttr: 10),
    ];

    private static readonly DateTime Start = new(2026, 3, 2);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Trait("Tier", "Slow")]
    public void The_intervals_of_the_modes_hold_the_true_means_about_19_times_in_20()
    {
        var holds = new List<bool>();
        for (var seed = 0; seed < 50; seed++)
        {
            var modes = Calibrate(ListOfStops(RandomStops(seed, upMinutes: 12_000))).Modes;
            foreach (var truth in Modes[..2])
            {
                var found = modes.Single(mode => mode.Id == truth.Reason);
                holds.Add(found.TimeToFail!.Mean.Covers(60 * truth.Mttf));
                holds.Add(found.TimeToRepair!.Mean.Covers(60 * truth.Mttr));
            }
        }

        // Of 200 intervals at 95%, 190 hold, with a standard deviation of 3.
        Assert.InRange(holds.Count(hold => hold), 181, 199);
    }

    [Fact]
    public void Rare_reasons_are_pooled_and_the_modes_add_up_to_the_machine()
    {
        var stops = RandomStops(seed: 1, upMinutes: 40_000);

        var machine = Calibrate(ListOfStops(stops));

        Assert.Equal(["Motor", "Jam", "other"], machine.Modes.Select(mode => mode.Id));
        Assert.Equal(stops.Count(stop => stop.Reason is "Sensor" or ""), machine.Modes[2].Failures);
        Assert.Equal(stops.Count, machine.Modes.Sum(mode => mode.Failures));
        Check.Near(60 * stops.Sum(stop => stop.Minutes), machine.Modes.Sum(mode => mode.DownSeconds), 1e-5);
        Check.Near(1 / machine.TimeToFail!.Mean.Mean, machine.Modes.Sum(mode => 1 / mode.TimeToFail!.Mean.Mean), 1e-9);
    }

    [Theory]
    [InlineData("state", "down", "running")]
    [InlineData("fault", "1", "0")]
    public void Changes_of_state_give_each_mode_its_own_clock_and_leave_planned_stops_out(
        string heading,
        string down,
        string up
    )
    {
        // In every 100 minutes: jams of 2 and 4 minutes, a motor's 20, a break's 14, and so 60 of work.
        var log = new StringBuilder($"time,machine,{heading},reason\n{Time(0)},M1,{up},\n");
        LoggedStop[] round = [new(10, 2, "Jam"), new(30, 4, " jam"), new(50, 20, "Motor"), new(80, 14, "Lunch break")];
        foreach (var stop in Repeat(round, everyMinutes: 100))
            log.Append(
                $"{Time(stop.At)},M1,{down},{stop.Reason}\n{Time(stop.At + stop.Minutes)},M1,{up},{stop.Reason}\n"
            );
        log.Append($"{Time(1_200)},M1,{up},\n");

        var modes = Calibrate(log.ToString()).Modes;

        var means = modes.Select(mode => (mode.Id, mode.TimeToFail!.Mean.Mean / 60, mode.TimeToRepair!.Mean.Mean / 60));
        Assert.Equal([("Motor", 60, 20), ("Jam", 30, 3)], means);
    }

    [Fact]
    public void Stops_with_no_time_of_day_give_repair_times_and_no_times_to_failure()
    {
        var days = Enumerable.Range(0, 12).Select(day => $"{Start.AddDays(day):yyyy-MM-dd}");
        var rows = days.Select(day => $"{day},M1,Jam,3\n{day},M1,Motor,20\n");

        var modes = Calibrate($"date,machine,reason,duration_min\n{string.Concat(rows)}").Modes;

        var means = modes.Select(mode => (mode.Id, Math.Round(mode.TimeToRepair!.Mean.Mean / 60, 3)));
        Assert.Equal([("Motor", 20), ("Jam", 3)], means);
        Assert.All(modes, mode => Assert.Null(mode.TimeToFail));
    }

    [Theory]
    [InlineData("")]
    [InlineData("Jam")]
    [InlineData("Other")]
    public void Stops_that_cannot_be_told_apart_give_no_modes(string reason)
    {
        var machine = Calibrate(ListOfStops(Repeat([new(10, 2, reason)], everyMinutes: 100)));

        Assert.Equal(12, machine.Stoppages.Failures);
        Assert.Empty(machine.Modes);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public async Task Any_text_can_be_a_reason_in_the_json_the_page_and_the_line_file()
    {
        string[] reasons = ["<b>x: [1], #2</b>", "*motor", "Störung 🔧", "17", new string('a', 300), "OTHER"];
        string[] ids = [.. reasons[..4], new string('a', 200), "other"];
        var round = reasons.Select((reason, i) => new LoggedStop(15 * i, Minutes: 10 - i, reason));
        var log = folder.Write("stops.csv", ListOfStops(Repeat([.. round], everyMinutes: 100)));

        using var run = await Child.RunLinectl([
            "calibrate",
            log,
            "--json",
            "--out",
            folder["line.yaml"],
            "--report",
            folder["line.html"],
        ]);
        using var pooled = await Child.RunLinectl([
            "calibrate",
            log,
            "--no-modes",
            "--line",
            folder["line.yaml"],
            "--out",
            folder["pooled.yaml"],
        ]);

        Assert.Equal(ids, run.Json["machines"]!["M1"]!["failureModes"]!.AsArray().Select(mode => $"{mode!["id"]}"));
        Assert.Contains("&lt;b&gt;x: [1]", File.ReadAllText(folder["line.html"]));
        var written = LineFile.Load(folder["line.yaml"]).Plant.Machines.Single().Failures!;
        Assert.Equal(ids, written.Modes.Select(mode => mode.Id));
        Assert.Equal([10, 9, 8, 7, 6, 5], written.Modes.Select(mode => mode.TimeToRepair.Mean));
        var single = LineFile.Load(folder["pooled.yaml"]).Plant.Machines.Single().Failures!;
        Assert.Empty(single.Modes);
        Check.Near(7.5, single.TimeToRepair.Mean, 0.01);
    }

    // Each mode has a clock of its own, which runs only while the machine is up.
    private static List<LoggedStop> RandomStops(int seed, double upMinutes)
    {
        var random = new Random(seed);
        double Exponential(double mean) => -mean * Math.Log(1 - random.NextDouble());

        var dueAt = Array.ConvertAll(Modes, mode => Exponential(mode.Mttf));
        var stops = new List<LoggedStop>();
        var downMinutes = 0.0;
        while (dueAt.Min() < upMinutes)
        {
            var next = Array.IndexOf(dueAt, dueAt.Min());
            stops.Add(new LoggedStop(dueAt[next] + downMinutes, Exponential(Modes[next].Mttr), Modes[next].Reason));
            downMinutes += stops[^1].Minutes;
            dueAt[next] += Exponential(Modes[next].Mttf);
        }
        return stops;
    }

    private static IEnumerable<LoggedStop> Repeat(LoggedStop[] round, double everyMinutes) =>
        Enumerable.Range(0, 12).SelectMany(i => round.Select(stop => stop with { At = stop.At + i * everyMinutes }));

    private static string Time(double minutes) => $"{Start.AddMinutes(minutes):yyyy-MM-dd HH:mm:ss.fff}";

    private static string ListOfStops(IEnumerable<LoggedStop> stops)
    {
        var rows = stops.Select(stop => $"{Time(stop.At)},{Time(stop.At + stop.Minutes)},M1,\"{stop.Reason}\"\n");
        return $"start,end,machine,reason\n{string.Concat(rows)}";
    }

    private MachineCalibration Calibrate(string log)
    {
        var history = LogImporter.Import([folder.Write("log.csv", log)], new LogOptions()).History;
        return Calibrator.Calibrate(history, history.Span, flickerSeconds: 0).Machines.Single();
    }

    private sealed record KnownMode(string Reason, double Mttf, double Mttr);

    private sealed record LoggedStop(double At, double Minutes, string Reason);
}
