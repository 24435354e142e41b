using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// Reads all tags of one unit. Where the device refuses a request for its addresses or its length, the request is
/// split. In the end only the tags fail that really are not there.
/// </summary>
internal sealed class UnitReader(IReadOnlyList<MemoryTag> tags)
{
    // A refusal may have been a passing one, or the PLC may have a new program. So whole requests are tried again.
    private const int PollsPerPlan = 1_000;

    private List<ReadBlock> blocks = [];
    private long polls;

    /// <summary>One reading for each tag.</summary>
    /// <exception cref="DeviceException">The unit as a whole has failed. Nothing that it sent is used then.</exception>
    public async Task<List<TagReading>> ReadAsync(DeviceConnection connection)
    {
        if (polls++ % PollsPerPlan == 0)
            blocks = ReadBlock.Plan(tags);

        var readings = new List<TagReading>(tags.Count);
        for (var index = 0; index < blocks.Count; index++)
        {
            var block = blocks[index];
            try
            {
                var bytes = await connection.ReadAsync(block.Range);
                readings.AddRange(block.Tags.Select(tag => tag.Read(block.Range.Slice(bytes, tag.Range))));
            }
            catch (DeviceException error) when (error.Scope == RefusalScope.Address && block.Split() is { } halves)
            {
                blocks.RemoveAt(index);
                blocks.InsertRange(index--, halves);
            }
            catch (DeviceException error) when (!error.SilencesUnit)
            {
                readings.AddRange(block.Tags.Select(tag => TagReading.Failed(tag, error.Message)));
            }
        }
        return readings;
    }
}
