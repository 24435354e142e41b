using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Planning.Tuning;

/// <summary>A product's surplus as its demand finds it: each sample counts by the demand rate at its time.</summary>
internal sealed class SurplusByDemand
{
    // On very short runs the error is as large as the share that may be short, and would ask for endless stock.
    private const double MostOfShortShareInHand = 0.5;

    // Both are by run and then by sample.
    private readonly double[][] surplus;
    private readonly double[][] rates;

    public SurplusByDemand(RunSamples[] runs, int product, CumulativeCurve demand)
    {
        surplus = Array.ConvertAll(runs, run => run.Surplus[product]);
        rates = Array.ConvertAll(runs, run =>
            Array.ConvertAll(run.Times, time => demand.Pieces[demand.IndexAt(time)].Rate)
        );
    }

    /// <summary>The surplus that this share of the demand finds less than. Zero if nothing is demanded.</summary>
    public double Quantile(double share)
    {
        double[] sorted = [.. surplus.SelectMany(run => run)];
        double[] weights = [.. rates.SelectMany(run => run)];
        Array.Sort(sorted, weights);

        var mayFindLess = share * weights.Sum();
        var foundLess = 0.0;
        for (var sample = 0; sample < sorted.Length; sample++)
        {
            foundLess += weights[sample];
            if (foundLess > mayFindLess)
                return sorted[sample];
        }
        return 0;
    }

    /// <summary>The <see cref="Quantile"/> of a share that is smaller by the error of these runs.</summary>
    public double CautiousQuantile(double share)
    {
        var level = Quantile(share);
        var runsWithDemand = Enumerable.Range(0, rates.Length).Where(run => rates[run].Sum() > 0).ToList();
        if (runsWithDemand.Count < 2)
            return level;

        var error = Estimate.Of(runsWithDemand.Select(run => ShareBelow(level, run))).HalfWidth ?? 0;
        return Quantile(share - Math.Min(error, MostOfShortShareInHand * share));
    }

    private double ShareBelow(double level, int run) =>
        rates[run].Where((_, sample) => surplus[run][sample] < level).Sum() / rates[run].Sum();
}
