using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using LineController.Core.Live;
using LineController.Service.Emulation;
using LineController.Tests.Faults.Harness;
using LineController.Tests.Orders;
using LineController.Tests.Service;
using LineController.Twin.Statistics;

namespace LineController.Tests.Faults;

/// <summary>
/// Runs whole shifts of lines to which nothing happens but what their files say. LINECONTROLLER_SHIFTS=1-1000 runs
/// more.
/// </summary>
[Trait("Tier", "Slow")]
public class HealthyShiftTests(ITestOutputHelper output)
{
    private const double ShiftSeconds = 8 * 3_600;

    // A false alarm that is over sooner than this could slip through.
    private const double SecondsBetweenLooks = 0.5;

    [Fact]
    public void A_healthy_line_has_no_false_alarm_and_no_correction()
    {
        var seeds = SeedRange.From("LINECONTROLLER_SHIFTS", byDefault: "1-24");
        var failures = new ConcurrentDictionary<int, string>();
        var heldSeconds = new ConcurrentBag<double>();
        seeds.ForEach(seed =>
        {
            var (loop, description) = Draw(seed);
            if (RunShift(loop) is { } failure)
                failures[seed] = $"Seed {seed}: {failure}\n{description}";
            heldSeconds.Add(loop.SecondsHeldForTests);
        });

        var held = Estimate.Of(heldSeconds);
        output.WriteLine(
            $"Held for tests: {held.Mean:0.0} ± {held.HalfWidth:0.0} s a shift, at most {heldSeconds.Max():0} s"
        );
        var failed = failures.Keys.Order().Select(seed => failures[seed]);
        Assert.True(failures.IsEmpty, $"{failures.Count} seeds failed.\n{string.Join("\n\n", failed)}");
    }

    [Fact]
    public void Rework_optional_steps_maintenance_and_crews_cause_no_false_alarm_and_no_correction()
    {
        var seeds = SeedRange.From("LINECONTROLLER_FACTORY_SHIFTS", byDefault: "1-12");
        var failures = new ConcurrentDictionary<int, string>();
        seeds.ForEach(seed =>
        {
            var (loop, description) = Draw(seed, yaml => WithFactoryFeatures(yaml, new Random(-seed)));
            if (RunShift(loop, seconds: ShiftSeconds / 4) is { } failure)
                failures[seed] = $"Seed {seed}: {failure}\n{description}";
        });

        Assert.True(failures.IsEmpty, $"{failures.Count} seeds failed.\n{string.Join("\n\n", failures.Values)}");
    }

    [Fact]
    public void Such_a_line_meets_its_demand_after_parts_are_taken_out_or_dropped()
    {
        var seeds = SeedRange.From("LINECONTROLLER_FACTORY_SHIFTS", byDefault: "1-12");
        var failures = new ConcurrentDictionary<int, string>();
        seeds.ForEach(seed =>
        {
            var random = new Random(seed);
            var yaml = WithFactoryFeatures(new RandomLineFile(random, slowness: 3) { Load = 0.5 }.Draw(), random);
            var loop = new ClosedLoop(yaml, numbers: null, seed) { KeepsRecords = false }.Run(300);
            foreach (var machine in loop.Line.Layout.Machines)
                loop.Suffer(random.Pick(MishapKind.Remove, MishapKind.Drop), machine.Id, seconds: 60).Run(60);

            loop.PutAllRight().Run(3_000);

            var (demanded, counted) = (loop.View.Demanded, loop.View.Finished);
            if (loop.Delivered < demanded - 10 || counted != loop.Delivered)
                failures[seed] = $"Seed {seed}: {loop.Delivered} of {demanded:0} made, {counted} counted\n{yaml}";
        });

        Assert.True(failures.IsEmpty, $"{failures.Count} seeds failed.\n{string.Join("\n\n", failures.Values)}");
    }

    [Fact]
    public void Campaigns_and_a_bottleneck_cause_no_false_alarm_and_no_correction()
    {
        var seeds = SeedRange.From("LINECONTROLLER_REFINED_SHIFTS", byDefault: "1-12");
        var failures = new ConcurrentDictionary<int, string>();
        seeds.ForEach(seed =>
        {
            var (loop, description) = Draw(seed, isRefined: true);
            if (RunShift(loop, seconds: ShiftSeconds / 4) is { } failure)
                failures[seed] = $"Seed {seed}: {failure}\n{description}";
        });

        Assert.True(failures.IsEmpty, $"{failures.Count} seeds failed.\n{string.Join("\n\n", failures.Values)}");
    }

    [Fact]
    public void A_machine_is_not_held_for_a_test_with_half_a_batch_on_it() =>
        Assert.Null(RunShift(Draw(seed: 2006).Loop));

    /// <summary>The shift's orders are placed at its start, with due times all through it.</summary>
    [Fact]
    public void A_healthy_line_makes_exactly_its_orders_with_no_false_alarm()
    {
        var seeds = SeedRange.From("LINECONTROLLER_ORDER_SHIFTS", byDefault: "1-16");
        var failures = new ConcurrentDictionary<int, string>();
        seeds.ForEach(seed =>
        {
            var (loop, description) = Draw(seed, yaml => Regex.Replace(yaml, @"demand: [^,]+, ", "") + "\norders: []");
            var ordered = PlaceOrders(loop, new Random(-seed));
            var failure = RunShift(loop);
            for (var hours = 0; failure is null && loop.View.OpenOrders > 0 && hours < 24; hours++)
                loop.Run(3_600);

            if (failure is not null || loop.Delivered != ordered || loop.View.OpenOrders > 0)
                failures[seed] = $"Seed {seed}: {failure ?? $"{loop.Delivered} of {ordered} were made"}\n{description}";
        });

        Assert.True(failures.IsEmpty, $"{failures.Count} seeds failed.\n{string.Join("\n\n", failures.Values)}");
    }

    private static string WithFactoryFeatures(string yaml, Random random) =>
        LineFileWriter.Write(RandomFeatures.AddTo(Lines.Parse(yaml) with { Calendar = null }, random), []);

    // Returns the parts that were ordered.
    private static int PlaceOrders(ClosedLoop loop, Random random)
    {
        var products = loop.Line.Layout.Plant.Products;
        var quantities = Enumerable.Range(0, 10).Select(_ => random.Next(1, 25)).ToList();
        foreach (var (number, quantity) in quantities.Index())
        {
            var product = products[random.Next(products.Count)].Id;
            double? due = random.Next(4) == 0 ? null : random.NextDouble() * ShiftSeconds;
            loop.Place($"{number}", product, quantity, due, priority: random.Next(4) / 3);
        }
        return quantities.Sum();
    }

    // Cycles go from 0.6 s to a minute, setups up to 100 cycles, and demand down to one part in 500 cycles.
    private static (ClosedLoop Loop, string Description) Draw(
        int seed,
        Func<string, string>? edit = null,
        bool isRefined = false
    )
    {
        var random = new Random(seed);
        var yaml = new RandomLineFile(random, slowness: 3 * Math.Pow(40, random.NextDouble()))
        {
            SetupCycles = 3 * Math.Pow(33, random.NextDouble()),
            Load = random.Next(3) == 0 ? Math.Pow(0.01, random.NextDouble()) : 1,
            RandomCycleChance = 0.5,
            HasRefinements = isRefined,
        }.Draw();
        yaml = edit?.Invoke(yaml) ?? yaml;

        var shareOnlyUp = random.Next(3) / 2.0;
        var plcs = new PlcBehaviour
        {
            SayOnlyUp = [.. Enumerable.Range(0, 5).Where(_ => random.NextDouble() < shareOnlyUp)],
            Heartbeat = TimeSpan.FromSeconds(random.Next(2, 6)),
        };

        // Every message takes a while, and some up to 2 s, so that they overtake each other.
        var usualDelay = 0.002 * Math.Pow(150, random.NextDouble());
        var lateChance = 0.3 * random.NextDouble();
        var loop = new ClosedLoop(yaml, numbers: null, seed, plcs: plcs)
        {
            Delay = () => random.NextDouble() < lateChance ? 2 * random.NextDouble() : usualDelay,
            KeepsRecords = false,
        };
        var messages = $"Messages take {usualDelay:0.000} s, and {lateChance:0%} are late.";
        return (loop, $"{yaml}\n{messages} These say only up: {string.Join(", ", plcs.SayOnlyUp)}");
    }

    private static string? RunShift(ClosedLoop loop, double seconds = ShiftSeconds)
    {
        var lastDownAt = new Dictionary<string, double>();
        loop.Run(10);
        while (loop.Seconds < seconds)
        {
            loop.Run(SecondsBetweenLooks);
            foreach (var server in loop.Plant.Floor.Servers.Where(server => server.IsDown))
                lastDownAt[server.Machine.Id] = loop.Seconds;

            // An alarm on a machine that really has failed is a true one, until the news of its repair is in.
            var isTrue = (Alarm alarm) =>
                alarm.Kind is "down" or "stalled"
                && loop.Seconds - lastDownAt.GetValueOrDefault(alarm.Subject, -1e9) < 5;
            if (Alarm.OfFloor(loop.Line).FirstOrDefault(alarm => !isTrue(alarm)) is { } falseAlarm)
                return $"at {loop.Seconds:0} s, {falseAlarm}";
            if (loop.Corrections.Count > 0)
                return $"at {loop.Seconds:0} s, {loop.Corrections[0]}";
        }
        return loop.Delivered > 0 || loop.View.Demanded < 5 ? null : "Nothing was made.";
    }
}
