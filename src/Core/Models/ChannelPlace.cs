namespace Sparewatch.Core.Models;

/// <summary>A channel on which a block reports one of its parameters.</summary>
/// <param name="Parameter">The parameter, under the name of this channel.</param>
/// <param name="Index">The parameter's index among the block's parameters.</param>
/// <param name="Owner">The only unit that reports on the channel. Null means whichever unit is active.</param>
internal sealed record ChannelPlace(Parameter Parameter, int Index, int? Owner);
