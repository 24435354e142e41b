using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// Reads all tags of one unit. Where the device refuses a request for its addresses or its length, the request is
/// split, and stays so. In the end only the tags fail that really are not there.
/// </summary>
internal sealed class UnitReader(IReadOnlyList<MemoryTag> tags)
{
    private readonly HashSet<MemoryRange> refusedRanges = [];
    private List<ReadBlock> blocks = ReadBlock.Plan(tags);

    /// <summary>One reading for each tag.</summary>
    /// <param name="timeout">For each request. The default is that of the settings.</param>
    /// <exception cref="DeviceException">The unit as a whole has failed. Nothing that it sent is used then.</exception>
    public async Task<List<TagReading>> ReadAsync(DeviceConnection connection, TimeSpan? timeout = null)
    {
        var readings = new List<TagReading>(tags.Count);
        var hasGainedAddresses = false;
        for (var index = 0; index < blocks.Count; index++)
        {
            var block = blocks[index];
            try
            {
                var bytes = await connection.ReadAsync(block.Range, timeout);
                readings.AddRange(block.Tags.Select(tag => tag.Read(block.Range.Slice(bytes, tag.Range))));
                hasGainedAddresses |= refusedRanges.Remove(block.Range);
            }
            catch (DeviceException error) when (error.Scope == RefusalScope.Address && block.Split() is { } halves)
            {
                blocks.RemoveAt(index);
                blocks.InsertRange(index--, halves);
            }
            catch (DeviceException error) when (!error.SilencesUnit)
            {
                readings.AddRange(block.Tags.Select(tag => TagReading.Failed(tag, error.Message)));
                if (error.Scope == RefusalScope.Address)
                    refusedRanges.Add(block.Range);
            }
        }

        // The PLC has a new program, so requests that were split may be whole again.
        if (hasGainedAddresses)
            blocks = ReadBlock.Plan(tags);
        return readings;
    }
}
