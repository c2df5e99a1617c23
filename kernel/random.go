package kernel

// random returns 31 bits of a sequence that Boot.Jitter and the SBC's number
// decide. It is SplitMix64.
func (k *Kernel) random() uint32 {
	k.draws++
	x := k.tables.Boot.Jitter + (k.draws+uint64(k.id)<<56)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return uint32(x >> 33)
}
