using LineController.Planning.Search;
using LineController.Planning.Tuning;
using LineController.Twin.Simulation;

namespace LineController.Tests.Tuning;

[Trait("Tier", "Slow")]
public class TuningTests
{
    private static TuneOptions Budget(double seconds) => new() { Budget = TimeSpan.FromSeconds(seconds) };

    // Long runs on a seed that the tuner was never given.
    private static SimulationResult Judge(Plant plant, double horizon) =>
        Simulator.Simulate(
            plant,
            new SimulationOptions
            {
                Horizon = horizon,
                Warmup = horizon / 50,
                Seed = 20_270,
            }
        );

    [Fact]
    public void A_budget_of_one_second_comes_within_3_percent_of_the_best_known_cost_for_case_8()
    {
        var tuned = Tuner.Tune(Lines.Case8(), Budget(1));

        Assert.True(Judge(tuned.Plant, 1_500_000).Cost.IsBelow(38.5 * 1.03));
        Assert.All(tuned.Plant.Stations.Skip(1), station => Assert.InRange(station.Buffer!.Value, 8, 40));
        Assert.True(tuned.EstimatedResult!.Throughput.IsBelow(0.6));
    }

    // Bielecki and Kumar: z = ln(P·(c⁺ + c⁻)/c⁺)/λ, with P = U·p/((U − d)(p + r)) and λ = r/d − p/(U − d).
    // For a service level α, c⁺/(c⁺ + c⁻) becomes 1 − α. A whole part is finished about one later than the fluid.
    [Theory]
    [InlineData(null, 1 / 11.0)]
    [InlineData(0.98, 0.02)]
    public void One_machine_gets_the_hedging_point_of_the_closed_form(double? serviceLevel, double shortShare)
    {
        var plant = Lines.Parse(Lines.Even(1, "cycleTime: 0.05, mttf: 10, mttr: 2", 10, null, "{}", "calendar"));
        var tuned = Tuner.Tune(plant, Budget(0.5) with { ServiceLevel = serviceLevel });

        Check.Near(Math.Log(1 / 3.0 / shortShare) / 0.04, tuned.Plant.Control.HedgingPoint["M1"], 0.06);
        Assert.Equal(1 - shortShare, tuned.Result.ServiceLevel!.Value.Mean, 0.006);
    }

    [Fact]
    public void Buffers_in_the_file_stay_and_the_result_does_not_depend_on_the_threads()
    {
        var plant = Lines.Case5(1.2, machines: 3).WithBuffers(new Dictionary<string, int> { ["M2"] = 50 });
        var one = Tuner.Tune(plant, Budget(0.1) with { Threads = 1 });
        var five = Tuner.Tune(plant, Budget(0.1) with { Threads = 5 });

        Assert.Equal(50, one.Plant.Stations[1].Buffer);
        Assert.Equal(one.Plant.Control.HedgingPoint, five.Plant.Control.HedgingPoint);
        Assert.Equal(
            (one.Plant.Stations[2].Buffer!.Value, one.Result.Cost),
            (five.Plant.Stations[2].Buffer!.Value, five.Result.Cost)
        );
    }

    [Fact]
    public void The_search_keeps_to_its_budget()
    {
        var search = Tuner.Search(Lines.Case5(1.3, machines: 12), Budget(0.2), until: 0.8);
        Assert.InRange(search.Trials.Spent, 0.3, 0.85);
    }

    [Fact]
    public void The_search_on_a_short_line_leaves_most_of_the_default_budget_unspent()
    {
        var search = Tuner.Search(Lines.Case5(1.2, [10], machines: 2), new TuneOptions(), until: 0.8);
        Assert.InRange(search.Trials.Spent, 0.001, 0.1);
    }

    [Fact]
    public void A_re_entrant_plant_at_85_percent_load_meets_both_demands_with_a_backlog_that_does_not_grow()
    {
        var plant = Lines.Example("reentrant.yaml");
        Assert.Equal(0.85, new CapacityAnalysis(new Layout(plant)).Loads.Max(), 2);
        plant = plant with { Control = Tuner.Settings(plant, Budget(2)) };

        foreach (var result in new[] { Judge(plant, 10_000), Judge(plant, 60_000) })
        {
            Check.Near(0.6, result.Products["A"].Throughput.Mean, 0.002);
            Check.Near(0.435, result.Products["B"].Throughput.Mean, 0.002);
            Assert.True(result.Backlog.IsBelow(1));
        }
    }

    // Serving whichever product is further behind would change over for every part, and make a seventh of the demand.
    [Fact]
    public void A_machine_with_setups_runs_campaigns_and_spends_half_of_its_spare_time_on_them()
    {
        var result = Judge(
            Lines.Parse(
                """
                line: test
                machines: [{id: M, cycleTime: 1, setup: 8}]
                products: [{id: A, demand: 0.5}, {id: B, demand: 0.3}]
                control: {hedgingPoint: {M: 40}}
                """
            ),
            50_000
        );

        Check.Near(0.8, result.Throughput.Mean, 0.002);
        Check.Near(0.1, result.Machines["M"].Time[Activity.Setup].Mean, 0.02);
    }

    [Fact]
    public void Buffers_that_are_too_small_are_found_out_with_the_size_that_would_do()
    {
        var shortfall = Feasibility.Check(Lines.Case5(1.6, [6, 6, 8, 5]), threads: 2)!;

        Check.Near(1.346, shortfall.Most, 0.01);
        Assert.Matches("at least (4[0-9]|5[0-5]) places", shortfall.Remedies[0]);
        Assert.Null(Feasibility.Check(Lines.Case5(1.3, [6]), threads: 2));
    }

    // One part at a time through 0.5 and 0.9.
    [Fact]
    public void A_cap_that_is_too_low_is_found_out_too()
    {
        var plant = Lines.Parse(
            "line: a\ndemand: 1\nmachines: [{id: M1, cycleTime: 0.5}, {id: M2, cycleTime: 0.9}]\ncontrol: {policy: conwip, cap: 1}"
        );

        Check.Near(1 / 1.4, Feasibility.Check(plant, threads: 2)!.Most, 0.001);
        Assert.Null(Feasibility.OfEquipment(plant, threads: 2));
    }

    // 60 parts are on the way at any time, and one is on the machines.
    [Fact]
    public void A_conveyor_gets_room_to_spare() =>
        Check.Near(
            61.5,
            Tuner
                .Tune(
                    Lines.Parse(
                        "line: a\ndemand: 1\nmachines: [{id: M1, cycleTime: 0.5}, {id: M2, cycleTime: 0.5, transport: 60}]"
                    ),
                    Budget(0.1)
                )
                .Result.Cost.Mean,
            0.01
        );

    [Fact]
    public void Pattern_search_finds_the_bottom_of_a_valley_and_stays_within_bounds()
    {
        var search = new PatternSearch(
            PatternSearch.AlongChains(
                3,
                [
                    [0, 1, 2],
                ]
            ),
            0.25,
            x => [.. x.Select(value => Math.Max(value, 0))]
        );
        var best = search.Minimise(
            [
                [0, 0, 9],
            ],
            1,
            x => 1 + Math.Pow(x[0] - 40, 2) + Math.Pow(x[1] - 7.5, 2) + Math.Pow(x[2] + 3, 2),
            () => true
        );
        Assert.Equal([40, 7.5, 0], best);
    }
}
