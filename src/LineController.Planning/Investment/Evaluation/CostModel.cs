namespace LineController.Planning.Investment.Evaluation;

/// <summary>What a plan costs if one scenario comes true.</summary>
/// <param name="PerPeriod">The present value of all costs, spread evenly over the periods.</param>
/// <param name="Outlay">The sum of all purchases, not discounted.</param>
internal readonly record struct ScenarioCost(CostBreakdown PerPeriod, double Outlay);

/// <summary>Kazancioglu and Saitou's cost of one scenario, equations 9 to 13.</summary>
/// <remarks>
/// Machines are bought at a period's start and sold at its end, the oldest first. All that are left are sold at the end
/// of the last period. Every other cost falls due at the end of its period. A crew's members count as machines that
/// bring in nothing when they go.
/// </remarks>
internal static class CostModel
{
    /// <param name="counts">By period and then by type.</param>
    /// <param name="outcomes">By period.</param>
    public static ScenarioCost CostOfScenario(CapacityStudy study, int[][] counts, PeriodOutcome[] outcomes)
    {
        var finance = study.Finance;
        var periods = counts.Length;
        var presentValue = default(CostBreakdown);
        var outlay = 0.0;

        foreach (var (index, type) in study.Types.Index())
        {
            // What is owned could be sold today, so keeping it is an investment too. It adds the same to every plan.
            presentValue += new CostBreakdown(Investment: type.Owned * type.ResaleValue(finance, type.Age));

            var fleet = new Fleet(type, finance);
            for (var period = 0; period < periods; period++)
            {
                var proceeds = fleet.SellDownTo(counts[period][index], period);
                var purchases = fleet.BuyUpTo(counts[period][index], period);
                var runningCost = fleet.MeanAgeingFactor(period) * outcomes[period].RunningCosts[index];

                outlay += purchases;
                presentValue += finance.DiscountFactor(period) * new CostBreakdown(purchases, Salvage: -proceeds);
                presentValue += finance.DiscountFactor(period + 1) * new CostBreakdown(Operating: runningCost);
            }

            var finalProceeds = fleet.SellDownTo(0, periods);
            presentValue += finance.DiscountFactor(periods) * new CostBreakdown(Salvage: -finalProceeds);
        }

        foreach (var (period, outcome) in outcomes.Index())
            presentValue += finance.DiscountFactor(period + 1) * CostBesidesMachines(study, outcome);

        return new ScenarioCost(finance.AnnuityFactor(periods) * presentValue, outlay);
    }

    /// <summary>The costs of a period that do not depend on the age of any machine.</summary>
    public static CostBreakdown CostBesidesMachines(CapacityStudy study, PeriodOutcome outcome) =>
        new(Operating: outcome.OtherCost, Shortage: study.CostRates.Shortage * outcome.Shortage);

    /// <summary>The machines of one type, as they are bought, grow older and are sold.</summary>
    private sealed class Fleet(CatalogueEntry type, Finance finance)
    {
        // The period in which each machine was new, the oldest first.
        private readonly Queue<int> purchasePeriods = new(Enumerable.Repeat(-type.Age, type.Owned));

        /// <summary>Sells the oldest machines just before a period starts, and returns what they bring in.</summary>
        public double SellDownTo(int count, int period)
        {
            var proceeds = 0.0;
            while (purchasePeriods.Count > count)
            {
                var age = period - purchasePeriods.Dequeue();
                proceeds += type.ResaleValue(finance, age);
            }
            return proceeds;
        }

        /// <summary>Buys new machines at a period's start, and returns what they cost.</summary>
        public double BuyUpTo(int count, int period)
        {
            var cost = 0.0;
            while (purchasePeriods.Count < count)
            {
                purchasePeriods.Enqueue(period);
                cost += type.Price;
            }
            return cost;
        }

        /// <summary>The running cost as a multiple of that of new machines, if all share the work evenly.</summary>
        public double MeanAgeingFactor(int period)
        {
            var mean = 0.0;
            foreach (var purchasePeriod in purchasePeriods)
                mean += type.AgeingFactor(finance, period - purchasePeriod) / purchasePeriods.Count;

            return mean;
        }
    }
}
