using System.Runtime.CompilerServices;

namespace LineController.Core.Estimation;

/// <summary>
/// A symmetric matrix whose entries lie within two places of the diagonal. A system with it is solved in time that
/// grows only with its size.
/// </summary>
internal sealed class BandMatrix(int size)
{
    private const int Width = 3;

    // Row by row: the diagonal entry and the two to its right. Two rows of padding spare the loops a test for the end.
    private readonly double[] entries = new double[Width * (size + 2)];
    private readonly double[] factors = new double[Width * (size + 2)];

    public void Clear() => Array.Clear(entries);

    /// <summary>Adds to an entry, and so to its mirror image.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, int column, double value) =>
        entries[Width * Math.Min(row, column) + Math.Abs(row - column)] += value;

    /// <summary>Empties a row and its column, so that its unknown has no effect on the others.</summary>
    public void Isolate(int row)
    {
        for (var distance = 0; distance < Width; distance++)
        {
            entries[Width * row + distance] = 0;
            if (distance <= row)
                entries[Width * (row - distance) + distance] = 0;
        }
    }

    /// <summary>
    /// Factors the matrix as L·D·Lᵀ, with a multiple of a vector added to its diagonal. Returns false if that sum is
    /// not positive definite.
    /// </summary>
    public bool TryFactor(double[] diagonal, double multiple)
    {
        entries.CopyTo(factors, 0);
        for (var row = 0; row < size; row++)
        {
            var at = Width * row;
            var pivot = factors[at] + multiple * diagonal[row];
            if (pivot is not > 0)
                return false;

            var near = factors[at + 1] / pivot;
            var far = factors[at + 2] / pivot;
            factors[at + Width] -= near * factors[at + 1];
            factors[at + Width + 1] -= near * factors[at + 2];
            factors[at + 2 * Width] -= far * factors[at + 2];
            factors[at] = pivot;
            factors[at + 1] = near;
            factors[at + 2] = far;
        }
        return true;
    }

    /// <summary>Overwrites a right side with the solution, by the latest factors.</summary>
    /// <param name="rightSide">With two entries of padding at its end.</param>
    public void Solve(double[] rightSide)
    {
        for (var row = 0; row < size; row++)
        {
            var at = Width * row;
            rightSide[row + 1] -= factors[at + 1] * rightSide[row];
            rightSide[row + 2] -= factors[at + 2] * rightSide[row];
            rightSide[row] /= factors[at];
        }

        for (var row = size - 1; row >= 0; row--)
        {
            var at = Width * row;
            rightSide[row] -= factors[at + 1] * rightSide[row + 1] + factors[at + 2] * rightSide[row + 2];
        }
    }
}
