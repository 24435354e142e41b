namespace LineController.Planning.Buffers.Analysis;

/// <summary>Two numbers: one for each phase in which a <see cref="LevelBand"/> can be entered.</summary>
internal readonly record struct Pair(double First, double Second)
{
    public static Pair operator +(Pair left, Pair right) => new(left.First + right.First, left.Second + right.Second);

    public static Pair operator *(double factor, Pair pair) => new(factor * pair.First, factor * pair.Second);

    public double Dot(Pair other) => First * other.First + Second * other.Second;
}

/// <summary>A 2 × 2 matrix, by rows. A decomposition multiplies millions of them, so it lives on the stack.</summary>
internal readonly record struct Matrix2(Pair Top, Pair Bottom)
{
    public static Matrix2 Identity => new(new Pair(1, 0), new Pair(0, 1));

    public Pair RowSums => new(Top.First + Top.Second, Bottom.First + Bottom.Second);

    public static Matrix2 operator +(in Matrix2 left, in Matrix2 right) =>
        new(left.Top + right.Top, left.Bottom + right.Bottom);

    public static Matrix2 operator *(in Matrix2 left, in Matrix2 right) => new(left.Top * right, left.Bottom * right);

    public static Pair operator *(Pair row, in Matrix2 matrix) => row.First * matrix.Top + row.Second * matrix.Bottom;

    public static Pair operator *(in Matrix2 matrix, Pair column) =>
        new(matrix.Top.Dot(column), matrix.Bottom.Dot(column));

    /// <summary>
    /// Takes this matrix for the chances of going once round a loop, and gives the expected visits: (I − M)⁻¹. It is
    /// worked out from the chances of leaving the loop, since subtracting from 1 would lose all digits of a small one.
    /// </summary>
    public Matrix2 ExpectedVisits(Pair leaving)
    {
        var firstToSecond = Top.Second;
        var secondToFirst = Bottom.First;
        var determinant = leaving.First * (leaving.Second + secondToFirst) + leaving.Second * firstToSecond;
        var scale = 1 / determinant;
        return new Matrix2(
            scale * new Pair(leaving.Second + secondToFirst, firstToSecond),
            scale * new Pair(secondToFirst, leaving.First + firstToSecond)
        );
    }
}
