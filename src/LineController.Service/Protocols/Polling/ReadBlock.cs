namespace LineController.Service.Protocols.Polling;

/// <summary>The tags that one request reads. A tag is never shared between two, so no value is torn.</summary>
/// <param name="Tags">They are of one area, and in the order of their addresses.</param>
internal sealed record ReadBlock(IReadOnlyList<MemoryTag> Tags)
{
    // Reading this many cells for nothing costs less than another request, even on a serial line behind a gateway.
    private const int LargestGap = 32;

    public MemoryRange Range { get; } = Tags.Select(tag => tag.Range).Aggregate((all, one) => all.Joined(one));

    /// <summary>Joins neighbouring tags into as few requests as their areas allow.</summary>
    public static List<ReadBlock> Plan(IEnumerable<MemoryTag> tags)
    {
        var blocks = new List<ReadBlock>();
        foreach (var ofArea in tags.GroupBy(tag => tag.Range.Area))
        {
            List<MemoryTag> joined = [];
            MemoryRange range = default;
            foreach (var tag in ofArea.OrderBy(tag => tag.Range.Start).ThenBy(tag => tag.Range.Count))
            {
                if (joined.Count > 0 && !CanJoin(range, tag.Range))
                {
                    blocks.Add(new ReadBlock(joined));
                    joined = [];
                }
                range = joined.Count == 0 ? tag.Range : range.Joined(tag.Range);
                joined.Add(tag);
            }
            blocks.Add(new ReadBlock(joined));
        }
        return blocks;
    }

    /// <summary>
    /// Two blocks in its place. They part at its widest gap, where a device is most likely to have no addresses, or
    /// else in the middle. Null if all of its tags are of the same cells.
    /// </summary>
    public ReadBlock[]? Split()
    {
        var cuts = Enumerable.Range(1, Tags.Count - 1).Where(cut => Tags[cut].Range != Tags[cut - 1].Range).ToList();
        if (cuts.Count == 0)
            return null;

        var best = cuts.OrderByDescending(GapAt).ThenBy(cut => Math.Abs(2 * cut - Tags.Count)).First();
        return [new ReadBlock([.. Tags.Take(best)]), new ReadBlock([.. Tags.Skip(best)])];

        int GapAt(int cut) => Math.Max(Tags[cut].Range.Start - Tags[cut - 1].Range.End, 0);
    }

    private static bool CanJoin(MemoryRange range, MemoryRange next) =>
        next.Start - range.End <= LargestGap && range.Joined(next).Count <= range.Area.MostCells;
}
