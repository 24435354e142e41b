using System.Numerics;
using System.Runtime.InteropServices;

namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>Arithmetic on whole rows of values. Nearly all the time of value iteration goes here.</summary>
internal static class RowMath
{
    /// <summary>Sets the result to first + weight · second. It may be the same row as either.</summary>
    public static void AddWeighted(Span<double> result, Span<double> first, double weight, Span<double> second)
    {
        var results = Vectors(result);
        var firsts = Vectors(first)[..results.Length];
        var seconds = Vectors(second)[..results.Length];
        for (var i = 0; i < results.Length; i++)
            results[i] = firsts[i] + weight * seconds[i];
        for (var i = results.Length * Vector<double>.Count; i < result.Length; i++)
            result[i] = first[i] + weight * second[i];
    }

    /// <summary>Sets each value to its mean with the other's.</summary>
    public static void Average(Span<double> values, Span<double> other)
    {
        var vectors = Vectors(values);
        var others = Vectors(other)[..vectors.Length];
        for (var i = 0; i < vectors.Length; i++)
            vectors[i] = 0.5 * (vectors[i] + others[i]);
        for (var i = vectors.Length * Vector<double>.Count; i < values.Length; i++)
            values[i] = 0.5 * (values[i] + other[i]);
    }

    /// <summary>Takes the other's value wherever its cost is the lower.</summary>
    public static void TakeCheaper(Span<double> values, Span<double> other, Span<double> cost, Span<double> otherCost)
    {
        var vectors = Vectors(values);
        var others = Vectors(other)[..vectors.Length];
        var costs = Vectors(cost)[..vectors.Length];
        var otherCosts = Vectors(otherCost)[..vectors.Length];
        for (var i = 0; i < vectors.Length; i++)
            vectors[i] = Vector.ConditionalSelect(Vector.LessThan(otherCosts[i], costs[i]), others[i], vectors[i]);
        for (var i = vectors.Length * Vector<double>.Count; i < values.Length; i++)
            values[i] = otherCost[i] < cost[i] ? other[i] : values[i];
    }

    private static Span<Vector<double>> Vectors(Span<double> row) => MemoryMarshal.Cast<double, Vector<double>>(row);
}
