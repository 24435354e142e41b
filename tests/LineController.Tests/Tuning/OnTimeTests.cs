using LineController.Planning.Tuning;

namespace LineController.Tests.Tuning;

public class OnTimeTests
{
    /// <summary>The first order takes 100 minutes and is due after 50, so at most the other can be on time.</summary>
    internal const string OneOfTwoIsHopeless = """
        line: test
        orders: [{id: a, quantity: 100, due: 50}, {id: b, quantity: 10, due: 500}]
        machines: [{id: M1, cycleTime: 1}]

        """;

    private static readonly TuneOptions Brief = new() { Budget = TimeSpan.FromSeconds(2) };

    // A part's time is exponential with a mean of 10, so nine in ten take no longer than 10 ln 10. The schedule allows
    // 10 for the flow, 12 for the work, 30 for three deviations and 3 s for a message.
    [Fact]
    public void The_margin_leaves_each_order_the_quantile_of_its_time()
    {
        var orders = Enumerable.Range(1, 10).Select(number => $"{{id: o{number}, quantity: 1, due: {500 * number}}}");
        var plant = Lines.Parse(
            $$$"""
            line: test
            orders: [{{{string.Join(", ", orders)}}}]
            machines: [{id: M1, cycleTime: {distribution: exponential, mean: 10}}]
            """
        );

        var tuned = OnTimeTuner.Tune(plant, 0.9, Brief);

        var timeAllowed = 52.05 + tuned.Plant.Control.OrderMargin;
        var chance = 1 - Math.Exp(-timeAllowed / 10);
        Assert.Equal(OnTimeOutcome.Reached, tuned.Outcome);
        Assert.InRange(chance, 0.9, 0.92);
        Assert.Equal(chance, tuned.Result.Orders!.OnTime!.Value.Mean, 0.012);
        Assert.Equal(1 - Math.Exp(-5.205), tuned.WithoutMargin.Orders!.OnTime!.Value.Mean, 0.004);
    }

    [Theory]
    [InlineData(0.5, OnTimeOutcome.Reached)]
    [InlineData(0.9, OnTimeOutcome.OutOfReach)]
    public void No_margin_saves_an_order_that_is_due_too_soon(double share, OnTimeOutcome expected)
    {
        var tuned = OnTimeTuner.Tune(Lines.Parse(OneOfTwoIsHopeless), share, Brief with { Budget = TimeSpan.Zero });

        Assert.Equal(expected, tuned.Outcome);
        Assert.Equal(0.5, tuned.Result.Orders!.OnTime!.Value.Mean);
    }
}
