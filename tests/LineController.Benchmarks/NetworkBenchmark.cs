using System.Diagnostics;
using LineController.Core.Control;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Benchmarks;

/// <summary>
/// Measures how many times as long hedging takes as push on plants with shared machines, in CPU time for each
/// part-operation on one thread. The two take turns within each run, so that a busy moment hits both alike.
/// </summary>
internal static class NetworkBenchmark
{
    private const int Rounds = 7;
    private const int TurnsPerRun = 20;

    private const int FabWeeks = 520;
    private const double FabHorizon = FabWeeks * 7 * 24 * 60;
    private const double LargeHorizon = 100_000;
    private const int PlacesPerStep = 6;

    private const double MostOnFab = 5;
    private const double MostOnLargePlant = 10;
    private const double MostTuningSeconds = 300;

    private static TimeSpan CpuTime => Environment.CpuUsage.TotalTime;

    /// <param name="tunes">Whether to tune the large plant too, and measure it with the settings found.</param>
    public static int Run(bool tunes)
    {
        var fabText = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "fab.yaml"));
        var fab = LineFile.Parse(fabText.Replace("26w", $"{FabWeeks}w")).Plant;
        var fabOnDemand = fab with { Orders = [] };
        var large = LineFile.Parse(new GeneratedPlant().ToYaml()).Plant;
        var finite = LineFile.Parse(new GeneratedPlant { PlacesPerStep = PlacesPerStep }.ToYaml()).Plant;

        var card = new Scorecard();
        Score(card, new Case("The fab with its releases", fab, FirstGuessed(fab), FabHorizon), MostOnFab);
        Score(card, new Case("The fab on demand alone", fabOnDemand, FirstGuessed(fabOnDemand), FabHorizon), MostOnFab);

        // Push deadlocks on finite buffers, so it always runs on unlimited ones.
        Score(card, new Case("100 stations", large, FirstGuessed(large), LargeHorizon), MostOnLargePlant);
        Score(card, new Case("100 stations, finite", large, FirstGuessed(finite), LargeHorizon), MostOnLargePlant);
        if (tunes)
            Score(card, new Case("100 stations, tuned", large, Tune(card, large), LargeHorizon), MostOnLargePlant);
        return card.ExitCode;
    }

    private static Plant FirstGuessed(Plant plant)
    {
        var open = plant with { Control = plant.Control.WithPolicy(Policy.Hedging) };
        return plant with { Control = FirstGuess.For(open) };
    }

    private static Plant Tune(Scorecard card, Plant plant)
    {
        var stopwatch = Stopwatch.StartNew();
        var tuned = Tuner.Tune(plant, new TuneOptions());
        card.AtMost("Seconds to tune 100 stations", stopwatch.Elapsed.TotalSeconds, MostTuningSeconds);
        Console.WriteLine($"  cost {tuned.Result.Cost}");
        return tuned.Plant;
    }

    private static void Score(Scorecard card, Case measured, double target)
    {
        // A round that is not counted lets the JIT finish.
        Measure(measured, round: 0);
        var rounds = Enumerable.Range(1, Rounds).Select(round => Measure(measured, round)).ToList();

        var ratio = Estimate.Of(rounds.Select(round => round.Hedging / round.Push));
        card.AtMost($"{measured.Name}: hedging over push (± {ratio.HalfWidth:0.##})", ratio.Mean, target);
        Console.WriteLine($"  {rounds.Average(r => r.Hedging):0} against {rounds.Average(r => r.Push):0} ns");
    }

    private static Nanoseconds Measure(Case measured, int round)
    {
        var push = Begin(measured.Pushed, measured.Pushed.Control.WithPolicy(Policy.Push), round);
        var hedging = Begin(measured.Hedged, measured.Hedged.Control, round);
        var pushTime = 0.0;
        var hedgingTime = 0.0;
        for (var turn = 1; turn <= TurnsPerRun; turn++)
        {
            var until = measured.Horizon * turn / TurnsPerRun;
            pushTime += NanosecondsToRun(push, until);
            hedgingTime += NanosecondsToRun(hedging, until);
        }
        return new Nanoseconds(pushTime / push.Operations, hedgingTime / hedging.Operations);
    }

    private static Replication Begin(Plant plant, ControlSettings settings, int number)
    {
        var layout = new Layout(plant);
        return new Replication(layout, settings, seed: 1, number, new RateProgram(layout));
    }

    private static double NanosecondsToRun(Replication run, double until)
    {
        var began = CpuTime;
        run.RunUntil(until);
        return (CpuTime - began).TotalNanoseconds;
    }

    /// <param name="Pushed">The plant to run under push.</param>
    /// <param name="Hedged">The same with settings for hedging, and perhaps with finite buffers.</param>
    private sealed record Case(string Name, Plant Pushed, Plant Hedged, double Horizon);

    /// <summary>CPU time for each part-operation.</summary>
    private readonly record struct Nanoseconds(double Push, double Hedging);
}
