namespace LineController.Twin.Recursion;

/// <summary>A vector of times, with one replication in each lane.</summary>
/// <remarks>
/// Every operation is rounded as it is on a single double, and none mixes lanes. That is why a result does not depend
/// on the width. Do not add a fused multiply-add, which only some processors have.
/// </remarks>
internal interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    double this[int lane] { get; }

    static abstract TSelf operator +(TSelf left, TSelf right);

    static abstract TSelf operator -(TSelf left, TSelf right);

    /// <summary>The same value in every lane.</summary>
    static abstract TSelf All(double value);

    static abstract TSelf Max(TSelf left, TSelf right);

    static abstract TSelf Min(TSelf left, TSelf right);

    /// <summary>A bit for each lane in which the left value is the smaller.</summary>
    static abstract uint WhereLess(TSelf left, TSelf right);

    /// <summary>A copy with another value in one lane.</summary>
    TSelf With(int lane, double value);
}
