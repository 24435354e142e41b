using static LineController.Tests.Investment.CapacityStudies;

namespace LineController.Tests.Investment;

public sealed class CostModelTests
{
    [Fact]
    public void The_cost_model_as_worked_by_hand()
    {
        var study = LoadStudy(
            OneStation,
            """
            period: 100h
            finance: {interest: 10%, keeps: 50%, ageing: 20%}
            costs: {shortage: 7}
            operations: {parts: 5000}
            catalogue: [{id: S, price: 1000, runningCost: 10/h}]
            demand:
              tree: [{A: 500, then: [{A: 1500, then: [{probability: 25%, A: 1200}, {probability: 75%, A: 800}]}]}]
            """
        );

        var evaluation = EvaluatorFor(study).Evaluate([1, 2, 1]);

        // In year 3 the machine is a year old. It runs for 100 h and falls 200 parts short, or it runs for 80 h.
        var highDemandCost = AnnualCost(operatingInYear3: 1_200 + 1_400);
        var lowDemandCost = AnnualCost(operatingInYear3: 960);
        Assert.Equal(0.25 * highDemandCost + 0.75 * lowDemandCost, evaluation.Cost.Total, 1e-6);
        Assert.Equal(highDemandCost, evaluation.WorstCost, 1e-6);
        Assert.Equal(0.25, evaluation.ShortfallRisk);
        Assert.Equal(50, Math.Round(evaluation.ExpectedShortage, 6));
        Assert.Equal(2_000, evaluation.Outlay);
    }

    // Either machine makes 1,000 parts in 100 hours, whatever the size of the sample.
    [Theory]
    [InlineData("cycleTime: 6", 20)]
    [InlineData("cycleTime: 6", 1_000)]
    [InlineData("cycleTime: 60, batch: 10", 40)]
    [InlineData("cycleTime: 120, batch: 20", 20)]
    public void A_sample_is_scaled_up_to_what_the_whole_period_would_make(string machine, int sampleParts)
    {
        var study = LoadStudy(
            OneStation.Replace("cycleTime: 6", machine),
            $$"""
            period: 100h
            costs: {shortage: 7}
            operations: {parts: {{sampleParts}}}
            catalogue: [{id: S, price: 1000}]
            demand: {tree: [{A: 1500}]}
            """
        );

        Assert.Equal(500, EvaluatorFor(study).Evaluate([1]).ExpectedShortage, 1e-6);
    }

    /// <summary>Each year's costs are taken at its end, when a machine bought at its start has cost 1,100.</summary>
    private static double AnnualCost(double operatingInYear3)
    {
        // One machine is bought, and runs for 50 h.
        var year1 = 1_100 + 500;

        // A second is bought, and shares 150 h with the first, which is then sold at a quarter of its price.
        var year2 = 1_100 + 1_500 * 1.1 - 250;

        // The second is sold at a quarter too.
        var year3 = operatingInYear3 - 250;

        var annuityFactor = 0.1 * 1.331 / 0.331;
        return annuityFactor * (year1 / 1.1 + year2 / 1.21 + year3 / 1.331);
    }
}
