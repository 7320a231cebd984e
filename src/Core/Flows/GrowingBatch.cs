using System.Text.Json.Serialization;

namespace Sparewatch.Core.Flows;

/// <summary>A batch that can still take events.</summary>
internal sealed class GrowingBatch
{
    /// <summary>Failures of further blocks are counted but not named.</summary>
    public const int MaxBlocks = 256;

    [JsonPropertyName("start")]
    public DateTime Start { get; init; }

    [JsonPropertyName("end")]
    public DateTime End { get; set; }

    [JsonPropertyName("size")]
    public int Size { get; set; }

    [JsonPropertyName("principal")]
    public string? Principal { get; init; }

    [JsonPropertyName("blocks")]
    public List<string> Blocks { get; init; } = [];

    public void Add(FlowEvent failure)
    {
        End = failure.Time;
        Size = int.CreateSaturating(Size + 1L);
        AddBlock(failure.Block);
    }

    public void Join(GrowingBatch next)
    {
        End = next.End;
        Size += next.Size;
        foreach (var block in next.Blocks)
        {
            AddBlock(block);
        }
    }

    public GrowingBatch Copy() =>
        new()
        {
            Start = Start,
            End = End,
            Size = Size,
            Principal = Principal,
            Blocks = [.. Blocks],
        };

    public Batch ToBatch() => new(Start, End, Size, Principal, Blocks);

    private void AddBlock(string? block)
    {
        if (block is not null && Blocks.Count < MaxBlocks && !Blocks.Contains(block))
        {
            Blocks.Add(block);
        }
    }
}
