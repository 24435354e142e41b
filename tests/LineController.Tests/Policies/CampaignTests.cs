using LineController.Planning.Tuning;
using LineController.Tests.Simulation;
using LineController.Twin.Simulation;

namespace LineController.Tests.Policies;

/// <summary>
/// Campaigns that are decided for the line, on machines that never fail, where their rhythm is known.
/// </summary>
public class CampaignTests
{
    private const string Products = "products: [{id: A, demand: 0.3}, {id: B, demand: 0.2}, {id: C, demand: 0.1}]";

    // With no idle time, setups take all that the demand leaves.
    [Fact]
    public void With_the_smallest_lots_a_machine_spends_all_its_spare_time_on_setups()
    {
        var result = Run("[{id: M1, cycleTime: 1, setup: 10}]", "hedgingPoint: {M1: 20}, lot: 1");

        Check.Near(0.6, result.Throughput.Mean, 0.002);
        Check.Near(0.4, SetupShare(result, "M1"), 0.01);
    }

    // B is left at its hedging point, and is 30 behind after 150. It then needs 10 + (30 + 2) / 0.8 to get back.
    [Fact]
    public void A_product_comes_round_when_it_is_a_lot_behind()
    {
        const string two = "products: [{id: A, demand: 0.3}, {id: B, demand: 0.2}]";

        var result = Run("[{id: M1, cycleTime: 1, setup: 10}]", "hedgingPoint: {M1: 40}, lot: {A: 1, B: 30}", two);

        Check.Near(20.0 / (150 + 50), SetupShare(result, "M1"), 0.04);
    }

    [Theory]
    [InlineData("policy: wheel, cap: 50")]
    [InlineData("hedgingPoint: {A: 50, B: 50, C: 50}")]
    public void Later_machines_change_over_as_often_as_the_first_and_no_more(string policy)
    {
        const string machines =
            "[{id: M1, cycleTime: 1, setup: 10}, {id: M2, cycleTime: 0.6, setup: 5}, {id: M3, cycleTime: 1, setup: 12}]";

        var result = Run(machines, policy + ", cycle: 150, sequence: [A, B, C]");

        Check.Near(30 / 150.0, SetupShare(result, "M1"), 0.01);
        Check.Near(15 / 150.0, SetupShare(result, "M2"), 0.01);
        Check.Near(36 / 150.0, SetupShare(result, "M3"), 0.01);
    }

    [Fact]
    public void A_first_machine_with_no_setups_makes_campaigns_for_a_later_one()
    {
        const string machines = "[{id: M1, cycleTime: 0.8}, {id: M2, cycleTime: 1, setup: 10, buffer: 3}]";

        var result = Run(machines, "hedgingPoint: {A: 50, B: 50, C: 50}, cycle: 150");

        Check.Near(0.6, result.Throughput.Mean, 0.002);
        Check.Near(30 / 150.0, SetupShare(result, "M2"), 0.02);
    }

    [Fact]
    public void Machines_that_are_blocked_by_a_repair_further_on_keep_to_their_campaign()
    {
        const string machines =
            "[{id: M1, cycleTime: 0.8}, {id: M2, cycleTime: 0.8, buffer: 4}, "
            + "{id: M3, cycleTime: 1, setup: 10, buffer: 4, mttf: 100, mttr: 10}]";

        var result = Run(machines, "hedgingPoint: {A: 50, B: 50, C: 50}, cycle: 150, sequence: [A, B, C]");

        Check.Near(0.6, result.Throughput.Mean, 0.005);
        Assert.InRange(SetupShare(result, "M3"), 0.15, 30 / 150.0 + 0.002);
    }

    [Theory]
    [InlineData("[A, B, C]", 3)]
    [InlineData("[A, C, B]", 30)]
    public void Campaigns_follow_the_sequence(string sequence, double setupsInRound)
    {
        const string quickOneWay = "[{from: A, to: B, time: 1}, {from: B, to: C, time: 1}, {from: C, to: A, time: 1}]";

        var result = Run(
            $"[{{id: M1, cycleTime: 1, setup: 10, setups: {quickOneWay}}}]",
            $"hedgingPoint: {{M1: 30}}, cycle: 100, sequence: {sequence}"
        );

        Check.Near(setupsInRound / 100, SetupShare(result, "M1"), 0.02);
    }

    [Fact]
    public void The_sequence_that_is_proposed_is_within_a_tenth_of_the_best_by_brute_force()
    {
        var random = new Random(1);
        string[] ids = ["A", "B", "C", "D", "E", "F"];
        var (proposed, best) = (0.0, 0.0);
        for (var draw = 0; draw < 30; draw++)
        {
            var times = ids.SelectMany(from => ids.Where(to => to != from).Select(to => (from, to)))
                .ToDictionary(change => change, _ => random.Next(5, 30));
            var setups = times.Select(time => $"{{from: {time.Key.from}, to: {time.Key.to}, time: {time.Value}}}");
            var products = ids.Select(id => $"{{id: {id}, demand: 0.1}}");
            var plant = Lines.Parse(
                $"line: a\nproducts: [{string.Join(", ", products)}]\n"
                    + $"machines: [{{id: M1, cycleTime: 1, setups: [{string.Join(", ", setups)}]}}]"
            );

            proposed += Length(new ProductWheel(new Layout(plant)).SequenceOfIds);
            best += Orderings(ids).Min(Length);

            double Length(IReadOnlyList<string> round) =>
                round.Select((from, place) => times[(from, round[(place + 1) % round.Count])]).Sum();
        }

        Assert.InRange(proposed / best, 1, 1.1);
    }

    [Fact]
    public void The_last_parts_of_a_demand_that_ends_are_made_though_they_fill_no_lot()
    {
        const string ending = "[{from: 0, rate: 0.2}, {from: 500, rate: 0}]";
        var plant = Plant(
            "[{id: M1, cycleTime: 1, setup: 10}, {id: M2, cycleTime: 1, setup: 10}]",
            "hedgingPoint: {A: 0, B: 0}, lot: 37",
            $"products: [{{id: A, demand: {ending}}}, {{id: B, demand: {ending}}}]"
        );

        var run = Runs.RunFor(plant, 1_000);

        Assert.Equal((100, 100), (run.Delivered(0), run.Delivered(1)));
    }

    [Fact]
    public void With_a_place_for_each_operation_no_refinement_locks_a_plant() =>
        Check.ForAll(150, PlantGenerators.Network(orders: true, joins: false), (text, random) =>
        {
            var roomy = DeadlockTests.WithPlaceForEachOperation(Lines.Parse(text));
            var plant = RandomRefinements.Controlled(RandomRefinements.WithSetupsAndStop(roomy, random), random);

            var run = Runs.RunFor(plant, 20_000);

            Assert.True(run.IsDone, $"Stuck: {run.FindDeadlock()}\n{LineFileWriter.Write(plant, [])}");
        });

    [Fact]
    public void Under_a_light_demand_every_product_keeps_up_whatever_the_refinements() =>
        Check.ForAll(100, PlantGenerators.Network(orders: false, joins: false), (text, random) =>
        {
            var roomy = DeadlockTests.WithPlaceForEachOperation(Lines.Parse(text));
            var layout = new Layout(RandomRefinements.WithSetupsAndStop(roomy, random));
            var light = layout.Steady(share: 0.05 / new CapacityAnalysis(layout).HighestLoad);
            var plant = RandomRefinements.Controlled(light, random);

            var run = Runs.RunFor(plant, 10_000);

            foreach (var product in Enumerable.Range(0, plant.Products.Count))
            {
                var lacking = run.Demanded(product) - run.Delivered(product);
                Assert.True(lacking < 25, $"{lacking} behind:\n{LineFileWriter.Write(plant, [])}");
            }
        });

    // Each machine's own clock needs room for a whole campaign between them, and makes far less with these buffers.
    [Fact]
    public void Buffers_that_do_for_campaigns_are_not_refused_but_settings_that_cannot_use_them_are()
    {
        const string machines =
            "[{id: M1, cycleTime: 1, setup: 10}, {id: M2, cycleTime: 1, setup: 10, buffer: 4}, "
            + "{id: M3, cycleTime: 1, setup: 10, buffer: 4}]";
        var byOwnClocks = Plant(machines, "hedgingPoint: {A: 50, B: 50, C: 50}");

        Assert.Null(Feasibility.OfEquipment(byOwnClocks, threads: 2));
        Assert.Contains("tune", Feasibility.Check(byOwnClocks, threads: 2)!.Remedies[0]);
    }

    private static IEnumerable<string[]> Orderings(string[] ids) =>
        ids.Length == 1
            ? [ids]
            : ids.SelectMany(first => Orderings([.. ids.Except([first])]).Select(rest => (string[])[first, .. rest]));

    private static double SetupShare(SimulationResult result, string machine) =>
        result.Machines[machine].Time[Activity.Setup].Mean;

    private static Plant Plant(string machines, string control, string products = Products) =>
        Lines.Parse($"line: test\n{products}\nmachines: {machines}\ncontrol: {{{control}}}");

    private static SimulationResult Run(string machines, string control, string products = Products) =>
        Simulator.Simulate(
            Plant(machines, control, products),
            new SimulationOptions
            {
                Horizon = 33_000,
                Warmup = 3_000,
                Replications = 2,
            }
        );
}
