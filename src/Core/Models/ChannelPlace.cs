namespace Sparewatch.Core.Models;

/// <summary>A channel on which a block reports one of its parameters.</summary>
/// <param name="Parameter">The parameter, under the name of this channel.</param>
/// <param name="Index">Its place among the block's parameters.</param>
/// <param name="Owner">The one unit that reports on it; null when whichever is active does.</param>
internal sealed record ChannelPlace(Parameter Parameter, int Index, int? Owner);
