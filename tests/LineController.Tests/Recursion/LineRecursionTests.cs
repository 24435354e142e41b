using LineController.Planning.Tuning;
using LineController.Twin.Recursion;
using LineController.Twin.Simulation;
using LineController.Twin.Statistics;

namespace LineController.Tests.Recursion;

/// <summary>The recursion gives what the event twin gives under the real controller, run for run.</summary>
public class LineRecursionTests
{
    private const double Rounding = 1e-8;
    private const long Seed = 7;

    private static readonly TimeWindow Window = new(From: 20, Until: 150);

    [Fact]
    public void Every_figure_of_a_run_is_the_event_twins() =>
        Check.ForAll(300, RandomSerialLines.Next, (text, random) =>
        {
            var (line, settings) = Parse(text);
            var runs = new RunGroup(Seed, FirstNumber: random.Next(-4, 100), Count: 2);

            var outcomes = RecursionRuns.Measure(LineRecursion.Begin(line, runs, Window), default);

            foreach (var (lane, outcome) in outcomes.Index())
            {
                var number = runs.FirstNumber + lane;
                var run = new Replication(line.Layout, settings, Seed, number, isSteered: true, followsParts: true);
                run.RunUntil(Window.From);
                var afterWarmup = RunTotals.Of(run);
                run.BeginFlowTimes();
                run.RunUntil(Window.Until);
                AssertClose(Figures(RunTotals.Of(run).Since(afterWarmup)), Figures(outcome.Averages));
                AssertClose(Figures(run.FlowTimes()![0]), Figures(outcome.FlowTimes![0]));
            }
        });

    [Fact]
    public void So_is_every_figure_of_a_run_that_starts_where_a_line_stands() =>
        Check.ForAll(200, RandomSerialLines.Next, (text, random) =>
        {
            var (line, settings) = Parse(text);
            var live = new Replication(line.Layout, settings, seed: 1, number: 0, isSteered: true);
            live.RunUntil(random.Next(5, 40));
            int[] stalled = random.Next(8) == 0 ? [random.Next(line.Stages.Length)] : [];
            var state = PlantState.Of(live.Controller!) with { Stalled = stalled };
            var window = new TimeWindow(0, 60);

            var start = RecursionRuns.StartFrom(state, line);
            var totals = RecursionRuns.Totals(LineRecursion.Begin(line, new(Seed, 0, 2), window, start), default);

            foreach (var (number, actual) in totals.Index())
            {
                var run = new Replication(line.Layout, settings, Seed, number, start: state, isSteered: true);
                run.RunUntil(window.Until);
                AssertClose(Figures(RunTotals.Of(run)), Figures(actual));
            }
        });

    [Fact]
    public void The_slices_of_a_pilot_run_are_the_event_twins() => Check.ForAll(50, RandomSerialLines.Next, (text, _) =>
        {
            var (line, settings) = Parse(text);
            double[] times = [.. Enumerable.Range(0, 41).Select(slice => 2.5 * slice)];
            var recursion = LineRecursion.Begin(line, new(Seed, -1, 1), new TimeWindow(0, times[^1]));

            var slices = RecursionRuns.AverageBySlice(recursion, times, default)[0];

            var run = new Replication(line.Layout, settings, Seed, number: -1);
            foreach (var (slice, end) in slices.Zip(times.Skip(1)))
            {
                var before = RunTotals.Of(run);
                run.RunUntil(end);
                var expected = RunTotals.Of(run).Since(before);
                AssertClose([expected.Wip, expected.Cost(line.Layout.Plant.Costs)], [slice.Wip, slice.Cost]);
            }
        });

    [Fact]
    public void The_samples_of_a_trial_are_the_event_twins() => Check.ForAll(25, RandomSerialLines.Next, (text, _) =>
        {
            var (line, settings) = Parse(text);
            var sampler = new RunSampler(line.Layout, settings, new(Seed, 0, 16), new TimeWindow(15, 150))
            {
                SamplesLevels = true,
            };

            var actual = sampler.Run(threads: 1, rates: null)[^1];

            var expected = sampler.RunEvents(number: 15, rates: null);
            Assert.Equal(expected.Levels, actual.Levels);
            AssertClose([expected.Wip, .. expected.Surplus[0]], [actual.Wip, .. actual.Surplus[0]]);
        });

    [Fact]
    public void Not_a_bit_depends_on_the_width_of_the_vectors_or_on_the_other_lanes() =>
        Check.ForAll(40, RandomSerialLines.Next, (text, _) =>
        {
            var line = Parse(text).Line;

            var lastOfEight = FiguresOfLast(new RunGroup(Seed, 0, 8), lanes: 8);

            Assert.Equal(lastOfEight, FiguresOfLast(new RunGroup(Seed, 7, 1), lanes: 8));
            Assert.Equal(lastOfEight, FiguresOfLast(new RunGroup(Seed, 5, 3), lanes: 4));
            Assert.Equal(lastOfEight, FiguresOfLast(new RunGroup(Seed, 6, 2), lanes: 2));

            double[] FiguresOfLast(RunGroup runs, int lanes)
            {
                var recursion = LineRecursion.Begin(line, runs, Window, start: null, lanes);
                return Figures(RecursionRuns.Measure(recursion, default)[^1].Averages);
            }
        });

    [Theory]
    [InlineData("yield: 0.9")]
    [InlineData("servers: 2")]
    [InlineData("batch: 3")]
    [InlineData("buffer: 1000000")]
    [InlineData("mttf: {distribution: constant, mean: 10}, mttr: 1")]
    public void A_line_with_anything_else_takes_the_event_twin(string fields)
    {
        var plant = Lines.Parse(
            $$"""
            line: test
            failureClock: calendar
            control: {policy: push}
            machines: [{id: M1, cycleTime: 1}, {id: M2, cycleTime: 1, {{fields}}}]
            """
        );

        Assert.Null(SerialLine.For(new Layout(plant), plant.Control));
    }

    private static (SerialLine Line, ControlSettings Settings) Parse(string text)
    {
        var plant = Lines.Parse(text);
        var line = SerialLine.For(new Layout(plant), plant.Control);
        Assert.NotNull(line);
        return (line, plant.Control);
    }

    private static double[] Figures(RunTotals totals) =>
        [
            totals.Time,
            totals.Wip,
            .. totals.Delivered,
            .. totals.Stock,
            .. totals.Backlog,
            .. totals.Served,
            .. totals.Demanded,
            .. totals.Filled,
            .. totals.Levels,
            .. totals.Scrapped,
            .. totals.Activities.SelectMany(byActivity => byActivity),
        ];

    // A percentile would not do: rounding can move a time that lies on the edge of a bin into the next.
    private static double[] Figures(FlowTimeHistogram flowTimes) =>
        flowTimes.Count == 0 ? [] : [flowTimes.Count, flowTimes.Mean];

    private static void AssertClose(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (left, right) => Math.Abs(left - right) <= Rounding * (1 + Math.Abs(left)));
}
