using System.Numerics;
using System.Runtime.InteropServices;

namespace LineController.Planning.Buffers.Analysis;

/// <summary>
/// A Markov chain whose transitions lead only to states with nearby numbers, and whose state 0 can be reached from
/// every other. It is solved by the elimination of Grassmann, Taksar and Heyman, which never subtracts.
/// </summary>
internal sealed class BandedChain(int stateCount, int bandWidth)
{
    // State 0 can be unlikely beyond the range of a double. Weights are scaled back when they grow past this.
    private const double LargeWeight = 1e100;

    private readonly double[] rates = new double[stateCount * (2 * bandWidth + 1)];

    public void Add(int from, int to, double rate) => rates[Index(from, to)] += rate;

    /// <summary>The long-run mean of a value that each state has. It uses the chain up.</summary>
    public double MeanOf(double[] values)
    {
        var leavingRates = new double[stateCount];
        for (var state = stateCount - 1; state > 0; state--)
            leavingRates[state] = Eliminate(state);

        var weights = new double[stateCount];
        weights[0] = 1;
        var totalWeight = 1.0;
        var totalValue = values[0];
        for (var state = 1; state < stateCount; state++)
        {
            var first = Math.Max(state - bandWidth, 0);
            for (var from = first; from < state; from++)
                weights[state] += weights[from] * rates[Index(from, state)] / leavingRates[state];
            totalWeight += weights[state];
            totalValue += weights[state] * values[state];
            if (totalWeight < LargeWeight)
                continue;

            // Later states read no weights but those within the band.
            for (var recent = first; recent <= state; recent++)
                weights[recent] /= LargeWeight;
            totalWeight /= LargeWeight;
            totalValue /= LargeWeight;
        }
        return totalValue / totalWeight;
    }

    private static void AddScaled(Span<double> sum, ReadOnlySpan<double> addend, double factor)
    {
        var sumVectors = MemoryMarshal.Cast<double, Vector<double>>(sum);
        var addendVectors = MemoryMarshal.Cast<double, Vector<double>>(addend);
        for (var i = 0; i < sumVectors.Length; i++)
            sumVectors[i] += factor * addendVectors[i];
        for (var i = sumVectors.Length * Vector<double>.Count; i < sum.Length; i++)
            sum[i] += factor * addend[i];
    }

    private int Index(int from, int to) => from * (2 * bandWidth + 1) + bandWidth + to - from;

    /// <summary>Takes the highest state out: what went to it now goes straight to where it would have led.</summary>
    /// <returns>The rate at which it is left for lower states.</returns>
    private double Eliminate(int state)
    {
        var first = Math.Max(state - bandWidth, 0);
        var onwards = rates.AsSpan(Index(state, first), state - first);
        var leavingRate = 0.0;
        foreach (var rate in onwards)
            leavingRate += rate;

        for (var from = first; from < state; from++)
        {
            var arrivalRate = rates[Index(from, state)];
            if (arrivalRate > 0)
                AddScaled(rates.AsSpan(Index(from, first), onwards.Length), onwards, arrivalRate / leavingRate);
        }
        return leavingRate;
    }
}
