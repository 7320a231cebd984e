namespace Sparewatch.Core.Models;

/// <summary>One entry of a block's <c>units</c>.</summary>
/// <param name="Channels">Maps a parameter to the channel on which only this unit reports it.</param>
internal sealed record UnitDescription(string Name, IReadOnlyDictionary<string, string> Channels);
