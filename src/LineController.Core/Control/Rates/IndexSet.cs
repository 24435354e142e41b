using System.Runtime.CompilerServices;

namespace LineController.Core.Control.Rates;

/// <summary>A set of numbers below a fixed size. It never allocates, and is cleared member by member.</summary>
internal sealed class IndexSet(int size)
{
    private readonly bool[] isMember = new bool[size];
    private readonly int[] members = new int[size];

    public int Count { get; private set; }

    /// <summary>In the order in which they were added, unless they have been sorted since.</summary>
    public ReadOnlySpan<int> Members => members.AsSpan(0, Count);

    public bool Contains(int index) => isMember[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int index)
    {
        if (isMember[index])
            return;

        isMember[index] = true;
        members[Count++] = index;
    }

    public void AddAll()
    {
        for (var index = 0; index < members.Length; index++)
            Add(index);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clear()
    {
        foreach (var index in Members)
            isMember[index] = false;
        Count = 0;
    }

    /// <summary>Sorts by insertion, as there are seldom more than two or three.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Sort()
    {
        for (var sorted = 1; sorted < Count; sorted++)
        {
            var index = members[sorted];
            var place = sorted;
            for (; place > 0 && members[place - 1] > index; place--)
                members[place] = members[place - 1];
            members[place] = index;
        }
    }
}
