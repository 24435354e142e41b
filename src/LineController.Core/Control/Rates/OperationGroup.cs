namespace LineController.Core.Control.Rates;

/// <summary>A column of the rate LP: operations whose rates all go up, or all go down, by the same amount.</summary>
internal sealed class OperationGroup(ChainedOperations kind)
{
    private int[] members = new int[16];
    private int count;

    /// <summary>Whether they catch up or fall short.</summary>
    public ChainedOperations Kind { get; private set; } = kind;

    /// <summary>The operations' indices, from the highest to the lowest.</summary>
    public ReadOnlySpan<int> Members => members.AsSpan(0, count);

    public void Reset(ChainedOperations kind)
    {
        Kind = kind;
        count = 0;
    }

    public void Add(int operation)
    {
        if (count == members.Length)
            Array.Resize(ref members, 2 * count);
        members[count++] = operation;
    }
}
