using System.Numerics;
using System.Runtime.InteropServices;

namespace LineController.Core.Control.Rates;

/// <summary>
/// The linear algebra of the revised simplex method, for rows of the form "load + slack = bound". It knows nothing of
/// plants.
/// </summary>
/// <remarks>
/// The basis has a position for each row, which holds either a row's slack or one of the caller's columns. A row whose
/// slack is not in the basis is tight. Only tight rows have a price, and a column of the inverse that is worth storing.
/// </remarks>
internal sealed class SimplexBasis
{
    public const int None = -1;

    // An entry of the inverse that is this small is what rounding has left of a zero.
    private const double Negligible = 1e-14;

    private readonly int[] slackPositionByRow;
    private readonly int[] slackRowByPosition;
    private readonly int[] tightRows;

    // By row and then by position. A row's column is made when the row first becomes tight.
    private readonly double[]?[] inverse;

    // The same columns in the order of the tight rows, for the loops that take them all.
    private readonly double[][] tightColumns;
    private int tightCount;

    public SimplexBasis(int mostRows)
    {
        var padded = mostRows + Vector<double>.Count;
        slackPositionByRow = new int[mostRows];
        slackRowByPosition = new int[mostRows];
        tightRows = new int[mostRows];
        inverse = new double[mostRows][];
        tightColumns = new double[mostRows][];
        Prices = new double[padded];
        Values = new double[padded];
        Entering = new double[padded];
    }

    public int RowCount { get; private set; }

    /// <summary>By row: what one more unit of its bound would be worth.</summary>
    public double[] Prices { get; }

    /// <summary>By position: the value of the slack or column there.</summary>
    public double[] Values { get; }

    /// <summary>By position: how much each value falls for each unit of the column that is to enter.</summary>
    public double[] Entering { get; }

    public ReadOnlySpan<int> TightRows => tightRows.AsSpan(0, tightCount);

    /// <summary>The row whose slack is at this position, or <see cref="None"/>.</summary>
    public int SlackRowAt(int position) => slackRowByPosition[position];

    /// <summary>The position of the row's slack, or <see cref="None"/> if the row is tight.</summary>
    public int SlackPositionOf(int row) => slackPositionByRow[row];

    public double InverseAt(int position, int tightRow) => inverse[tightRow]![position];

    /// <summary>The squared length of this position's row of the inverse.</summary>
    public double SquaredNormAt(int position)
    {
        var sum = slackRowByPosition[position] == None ? 0 : 1.0;
        foreach (var column in new ReadOnlySpan<double[]>(tightColumns, 0, tightCount))
            sum += column[position] * column[position];
        return sum;
    }

    /// <summary>Begins again with these rows, none of them tight, and all values zero.</summary>
    public void Reset(int rows)
    {
        Array.Clear(Prices);
        Array.Clear(Values);
        Array.Clear(Entering);
        tightCount = 0;
        RowCount = 0;
        while (RowCount < rows)
            AddRow();
    }

    /// <summary>Adds a row in which no column of the basis has an entry, and returns its index.</summary>
    public int AddRow()
    {
        slackPositionByRow[RowCount] = RowCount;
        slackRowByPosition[RowCount] = RowCount;
        return RowCount++;
    }

    /// <summary>Gives a row that is not tight new entries: 1 for the columns at these positions, and else 0.</summary>
    public void RewriteRow(int row, ReadOnlySpan<int> positions, double bound)
    {
        var slackPosition = slackPositionByRow[row];
        foreach (var tightRow in TightRows)
            inverse[tightRow]![slackPosition] = -SumAt(positions, inverse[tightRow]!);
        Values[slackPosition] = bound - SumAt(positions, Values);
    }

    public void ClearEntering() => Array.Clear(Entering, 0, RowCount);

    /// <summary>Adds one entry of the column that is to enter.</summary>
    public void AddToEntering(int row, double entry) => AddInverseColumn(Entering, row, entry);

    /// <summary>Moves the values to where they are with this much more in the row's bound.</summary>
    public void RaiseBound(int row, double amount) => AddInverseColumn(Values, row, amount);

    /// <summary>Puts the entering column in the place of what is at this position.</summary>
    /// <param name="profit">What a unit of that column is worth, less its entries at the present prices.</param>
    /// <param name="slackRow">The row if the column is its slack, or else <see cref="None"/>.</param>
    public void Pivot(int position, double profit, int slackRow)
    {
        if (slackRowByPosition[position] != None)
            Tighten(slackRowByPosition[position], position);
        if (slackRow != None)
            Loosen(slackRow, position);
        slackRowByPosition[position] = slackRow;

        var reciprocal = 1 / Entering[position];
        Eliminate(Values, position, reciprocal);
        foreach (var row in TightRows)
        {
            var column = inverse[row]!;
            if (Math.Abs(column[position]) < Negligible)
            {
                column[position] = 0;
                continue;
            }
            Eliminate(column, position, reciprocal);
            Prices[row] += profit * column[position];
        }
    }

    private static double SumAt(ReadOnlySpan<int> positions, double[] values)
    {
        var sum = 0.0;
        foreach (var position in positions)
            sum += values[position];
        return sum;
    }

    private void Tighten(int row, int position)
    {
        var column = inverse[row] ??= new double[Values.Length];
        Array.Clear(column);
        column[position] = 1;
        slackPositionByRow[row] = None;
        tightColumns[tightCount] = column;
        tightRows[tightCount++] = row;
    }

    private void Loosen(int row, int position)
    {
        var place = TightRows.IndexOf(row);
        tightCount--;
        tightRows[place] = tightRows[tightCount];
        tightColumns[place] = tightColumns[tightCount];
        slackPositionByRow[row] = position;
        Prices[row] = 0;
    }

    private void Eliminate(double[] column, int position, double reciprocal)
    {
        var factor = column[position] * reciprocal;
        AddMultiple(column, Entering, -factor);
        column[position] = factor;
    }

    private void AddInverseColumn(double[] target, int row, double factor)
    {
        var slackPosition = slackPositionByRow[row];
        if (slackPosition != None)
            target[slackPosition] += factor;
        else
            AddMultiple(target, inverse[row]!, factor);
    }

    // Each element is worked out by itself, so the result does not depend on the width of the processor's vectors.
    // No bounds checks are needed, because every array is padded by one vector.
    private void AddMultiple(double[] target, double[] source, double factor)
    {
        ref var targetStart = ref MemoryMarshal.GetArrayDataReference(target);
        ref var sourceStart = ref MemoryMarshal.GetArrayDataReference(source);
        var factors = new Vector<double>(factor);
        var length = (nuint)RowCount;
        for (nuint i = 0; i < length; i += (nuint)Vector<double>.Count)
        {
            var sum = Vector.LoadUnsafe(ref targetStart, i) + factors * Vector.LoadUnsafe(ref sourceStart, i);
            sum.StoreUnsafe(ref targetStart, i);
        }
    }
}
