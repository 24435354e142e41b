using LineController.Planning.Tuning;
using LineController.Twin.Simulation;

namespace LineController.Tests.Tuning;

public class FillRateTests
{
    // A machine that makes one part a minute, with a peak of twice that for a tenth of the time.
    private const string Peak = """
        line: test
        demand: [{from: 0, rate: 0.25}, {from: 1000, rate: 2}, {from: 1100, rate: 0}]
        machines: [{id: M1, cycleTime: 1}]

        """;

    private static readonly TuneOptions Brief = new() { Budget = TimeSpan.FromSeconds(0.1) };

    // Parts come out at 1, 2, 3 and so on. The line is short until the first, and from 5 parts ahead at time 10 it
    // loses one a minute: the stock lasts until 14.5, and from 15 on there is none. So 4.5 + 9 of 25 parts are filled.
    [Theory]
    [InlineData("")]
    [InlineData(", maintenance: [{from: 500, takes: 1}]")]
    public void A_shortage_in_a_peak_counts_by_the_demand_on_the_recursion_and_on_the_event_twin(
        string keepsOffRecursion
    )
    {
        var plant = Lines.Parse(
            $$"""
            line: test
            demand: [{from: 0, rate: 0.5}, {from: 10, rate: 2}]
            control: {policy: push}
            machines: [{id: M1, cycleTime: 1{{keepsOffRecursion}}}]
            """
        );

        var result = Simulator.Simulate(plant, new SimulationOptions { Horizon = 20, Warmup = 0 });

        Assert.Equal(13.5 / 25, result.FillRate!.Value.Mean, 1e-9);
        Assert.Equal(13.5 / 20, result.ServiceLevel!.Value.Mean, 1e-9);
        Assert.Equal(result.FillRate, result.Products.Values.Single().FillRate);
    }

    // Bielecki and Kumar: the share that is short is P·exp(−λz), here with P = 1/3 and λ = 0.04.
    [Fact]
    public void Under_a_steady_demand_it_is_the_share_of_time_and_has_the_closed_form()
    {
        var plant = Lines.Parse(Lines.Even(1, "cycleTime: 0.05, mttf: 10, mttr: 2", 10, null, "{}", "calendar"));

        var tuned = Tuner.Tune(plant, Brief with { FillRate = 0.95 });

        Check.Near(Math.Log(1 / 3.0 / 0.05) / 0.04, tuned.Plant.Control.HedgingPoint["M1"], 0.08);
        Assert.Equal(tuned.Result.ServiceLevel!.Value.Mean, tuned.Result.FillRate!.Value.Mean, 1e-9);
        Assert.False(tuned.Result.FillRate.Value.IsBelow(0.95));
    }

    // Of 450 parts 45 may be short, which is the last 22.5 minutes of the peak. The stock falls by one part a minute,
    // so it has to be 77.5 at first. A service level of 90% is content with a line that is short for most of the peak.
    [Fact]
    public void It_stocks_up_for_a_peak_that_a_service_level_overlooks()
    {
        var plant = Lines.Parse(Peak + "control: {policy: base-stock}");

        var byDemand = Tuner.Tune(plant, Brief with { FillRate = 0.9 });
        var byTime = Tuner.Tune(plant, Brief with { ServiceLevel = 0.9 });

        Assert.InRange(byDemand.Plant.Control.HedgingPoint["M1"], 77.5, 81);
        Assert.InRange(byDemand.Result.FillRate!.Value.Mean, 0.9, 0.915);
        Assert.InRange(byTime.Result.FillRate!.Value.Mean, 0, 0.7);
    }

    [Fact]
    public void Two_aims_are_refused() =>
        Assert.Throws<ArgumentException>(() =>
            Tuner.Tune(Lines.Parse(Peak), Brief with { FillRate = 0.9, ServiceLevel = 0.9 })
        );
}
