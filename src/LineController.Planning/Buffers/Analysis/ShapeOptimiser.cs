using MathNet.Numerics.LinearAlgebra;

namespace LineController.Planning.Buffers.Analysis;

/// <summary>
/// Shares out a budget among buffers for the most throughput by the decomposition, in places that need not be whole.
/// <para>
/// A long line is as fast as its slowest stretch, so a smooth change of sizes acts far more strongly than a local one,
/// and plain gradient steps crawl. This is the limited-memory BFGS method, which learns that. MathNet's insists on a
/// precision that the sweeps of the decomposition do not have, and throws without it.
/// </para>
/// </summary>
/// <param name="costs">By buffer: that of one place.</param>
/// <param name="leastPlaces">By buffer: what it has before any of the budget is spent.</param>
/// <param name="budget">What may be spent on further places.</param>
internal sealed class ShapeOptimiser(Decomposition decomposition, double[] costs, int[] leastPlaces, double budget)
{
    private const int MostSteps = 40;
    private const int MostHalvings = 6;
    private const int StepsRemembered = 10;

    // No step changes the unknowns by more than this share of their length, and the first by a tenth of that.
    private const double LongestStep = 0.3;

    // It ends after this many steps in a row that each gain less than a thousandth of the budget would.
    private const int MostIdleSteps = 3;
    private const double IdleGain = 1e-3;

    private readonly List<PastStep> memory = [];

    /// <param name="start">
    /// By buffer: its places above the least, in any scale. One that starts with none gets none.
    /// </param>
    /// <returns>By buffer: its places above the least.</returns>
    public double[] Optimise(double[] start, Func<bool> isTimeUp)
    {
        // The unknowns are the roots of the sizes. So no size is ever negative, and all act about equally strongly.
        var roots = Vector<double>.Build.DenseOfArray(start).PointwiseSqrt().Normalize(2);
        var point = PointAt(roots);
        var idleSteps = 0;
        for (var step = 0; step < MostSteps && idleSteps < MostIdleSteps && !isTimeUp(); step++)
        {
            if (StepFrom(point) is not { } next)
                break;

            Remember(new PastStep(next.Roots - point.Roots, point.Gradient - next.Gradient));
            var isIdle = next.Throughput - point.Throughput < IdleGain * next.WorthOfBudget;
            idleSteps = isIdle ? idleSteps + 1 : 0;
            point = next;
        }
        return SizesOf(point.Roots);
    }

    private Point? StepFrom(Point point)
    {
        if (point.Gradient.L2Norm() == 0)
            return null;

        var move = memory.Count == 0 ? LongestStep / 10 * point.Gradient.Normalize(2) : NewtonStep(point.Gradient);
        move *= Math.Min(LongestStep * point.Roots.L2Norm() / move.L2Norm(), 1);
        for (var halving = 0; halving < MostHalvings; halving++)
        {
            if (decomposition.Throughput(PlacesOf(point.Roots + move)) > point.Throughput)
                return PointAt(point.Roots + move);
            move /= 3;
        }
        return null;
    }

    // The two loops of Nocedal's recursion.
    private Vector<double> NewtonStep(Vector<double> gradient)
    {
        var step = gradient.Clone();
        var weights = new double[memory.Count];
        for (var i = memory.Count - 1; i >= 0; i--)
        {
            weights[i] = memory[i].Move * step / memory[i].Curvature;
            step -= weights[i] * memory[i].FallOfGradient;
        }

        var last = memory[^1];
        step *= last.Curvature / (last.FallOfGradient * last.FallOfGradient);
        foreach (var (past, weight) in memory.Zip(weights))
            step += (weight - past.FallOfGradient * step / past.Curvature) * past.Move;
        return step;
    }

    private void Remember(PastStep step)
    {
        if (step.Curvature > 0)
            memory.Add(step);
        if (memory.Count > StepsRemembered)
            memory.RemoveAt(0);
    }

    private Point PointAt(Vector<double> roots)
    {
        var sensitivity = new Sensitivity(decomposition, PlacesOf(roots));
        var gains = sensitivity.GainPerPlace;
        var worthOfBudget = SizesOf(roots).Zip(gains, (size, gain) => size * gain).Sum();

        // What one buffer gets, all pay for.
        var scale = ScaleOf(roots);
        var gradient = roots.MapIndexed((i, root) => 2 * root * scale * (gains[i] - costs[i] * worthOfBudget / budget));
        return new Point(roots, sensitivity.Throughput, gradient, worthOfBudget);
    }

    private double ScaleOf(Vector<double> roots) => budget / roots.Zip(costs, (root, cost) => cost * root * root).Sum();

    private double[] SizesOf(Vector<double> roots) => [.. ScaleOf(roots) * roots.PointwiseMultiply(roots)];

    private double[] PlacesOf(Vector<double> roots) =>
        [.. SizesOf(roots).Zip(leastPlaces, (size, least) => least + size)];

    /// <param name="WorthOfBudget">What the whole budget would gain, if all of it gained as its last places do.</param>
    private sealed record Point(Vector<double> Roots, double Throughput, Vector<double> Gradient, double WorthOfBudget);

    private sealed record PastStep(Vector<double> Move, Vector<double> FallOfGradient)
    {
        public double Curvature { get; } = Move * FallOfGradient;
    }
}
