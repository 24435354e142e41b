using LineController.Planning.Tuning;

namespace LineController.Tests.Tuning;

public class ComparisonTests
{
    private static readonly TuneOptions Brief = new() { Budget = TimeSpan.FromSeconds(0.05) };

    [Fact]
    public void Every_policy_gets_the_same_finite_buffers_and_those_in_the_file_stay()
    {
        var plant = Lines.Case5(1.2, machines: 3).WithBuffers(new Dictionary<string, int> { ["M2"] = 30 });

        var results = Comparison.Compare(plant, Brief);

        var sized = results[0].Plant.Stations[2].Buffer;
        Assert.NotNull(sized);
        Assert.Equal(
            Enum.GetValues<Policy>().Except([Policy.Wheel]),
            results.Select(result => result.Plant.Control.Policy).Order()
        );
        foreach (var result in results)
        {
            Assert.Equal([null, 30, sized], result.Plant.Stations.Select(station => station.Buffer));
            Assert.Equal(30 + sized.Value, result.BufferPlaces);
            Assert.InRange(result.BufferPlacesUsed, 1, result.BufferPlaces);
        }
    }

    [Fact]
    public void Numbers_in_the_line_file_give_their_policy_no_head_start()
    {
        var open = Lines.Case5(1.2, [20], machines: 3);
        var tuned = open with { Control = Tuner.Settings(open, Brief) };

        Assert.Equal(Comparison.Compare(open, Brief)[0].Result!.Cost, Comparison.Compare(tuned, Brief)[0].Result!.Cost);
    }

    // The costs are the lowest that a coordinate search found, on a simulator that shares no code with this one.
    [Fact]
    [Trait("Tier", "Slow")]
    public void On_case_8_each_policy_comes_near_its_best_known_cost_and_only_kanban_is_far_dearer()
    {
        var options = new TuneOptions { Budget = TimeSpan.FromSeconds(2.4) };

        var results = Comparison.Compare(Lines.Case8(), options).ToDictionary(result => result.Plant.Control.Policy);

        Check.Near(38.5, results[Policy.Hedging].Result!.Cost.Mean, 0.05);
        Check.Near(39.0, results[Policy.Conwip].Result!.Cost.Mean, 0.05);
        Check.Near(52.1, results[Policy.Kanban].Result!.Cost.Mean, 0.05);
        Assert.True(results[Policy.Kanban].ExtraCost!.Value.IsAbove(10));

        // On the same buffers base-stock is the hedging rule, and paired runs leave no difference at all.
        Assert.Equal(0, results[Policy.BaseStock].ExtraCost!.Value.Mean);

        // Pairing takes most of the noise out of a difference.
        var conwip = results[Policy.Conwip];
        Assert.True(conwip.ExtraCost!.Value.HalfWidth < conwip.Result!.Cost.HalfWidth);
    }
}
