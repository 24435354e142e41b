namespace LineController.Planning.Releases;

/// <summary>
/// One product's releases up to the end of each period, as the variables of a <see cref="ReleaseDescent"/>. A change
/// to one total moves lots between two periods, and leaves the later ones alone.
/// </summary>
/// <param name="start">The releases of each period.</param>
/// <param name="maxTotal">No total goes beyond this.</param>
/// <param name="perturbation">In lots: a change that is small, yet shows in the cost.</param>
internal sealed class RunningTotals(double[] start, double maxTotal, double perturbation)
{
    private readonly double[] totals = [.. start.Select((_, period) => start.Take(period + 1).Sum())];
    private readonly double[] meanSquareSlopes = new double[start.Length];

    /// <summary>The releases of each period.</summary>
    public double[] Releases() => ToReleases(totals);

    /// <summary>The releases with each total moved by one perturbation.</summary>
    /// <param name="signs">By period: 1 or −1.</param>
    /// <param name="side">1 to follow the signs, and −1 to go against them.</param>
    public double[] Perturbed(int[] signs, int side) =>
        ToReleases([.. totals.Zip(signs, (total, sign) => total + side * sign * perturbation)]);

    /// <summary>Moves each total against its slope. Dividing by its typical slope takes out the unit of cost.</summary>
    /// <param name="step">In perturbations, for a slope of the typical size.</param>
    /// <param name="memory">The iterations that the typical slope is a mean of.</param>
    public void Descend(double[] slopes, double step, int memory)
    {
        foreach (var (period, slope) in slopes.Index())
        {
            meanSquareSlopes[period] += (slope * slope - meanSquareSlopes[period]) / memory;
            if (slope != 0)
                totals[period] -= step * perturbation * slope / Math.Sqrt(meanSquareSlopes[period]);
        }
        MakeFeasible(totals);
    }

    private double[] ToReleases(double[] wantedTotals)
    {
        double[] feasible = [.. wantedTotals];
        MakeFeasible(feasible);
        return [.. feasible.Select((total, period) => period == 0 ? total : total - feasible[period - 1])];
    }

    // A total cannot fall, as no release can be taken back. Sorting mends that without pushing all totals one way.
    private void MakeFeasible(double[] wantedTotals)
    {
        Array.Sort(wantedTotals);
        for (var period = 0; period < wantedTotals.Length; period++)
            wantedTotals[period] = Math.Clamp(wantedTotals[period], 0, maxTotal);
    }
}
