package kernel

import "math"

// dotGo keeps four sums, so that an addition need not wait for the one before it.
func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func dotsGo(dst, x []float64, index []int32, rows []float64, stride int) {
	for e, i := range index {
		dst[e] = dotGo(x, rows[int(i)*stride:][:len(x)])
	}
}

func axpyGo(a float64, x, y []float64) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += a * v
	}
}

func contrastGo(keep, gain float64, a, x, y []float64) {
	x, y = x[:len(a)], y[:len(a)]
	for i, v := range a {
		a[i], x[i], y[i] = keep*v+gain*(x[i]-y[i]), keep*x[i]+gain*v, keep*y[i]-gain*v
	}
}

func expGo(x []float64, shift float64) (sum float64) {
	for i, v := range x {
		x[i] = math.Exp(max(v-shift, -MaxExponent))
		sum += x[i]
	}
	return sum
}

func maxGo(top float64, x []float64) float64 {
	for _, v := range x {
		if v > top {
			top = v
		}
	}
	return top
}

func combineGo(a float64, x []float64, b float64, y []float64) {
	for i, v := range x {
		y[i] = a*v + b*y[i]
	}
}

func dampingGo(weight, alpha, p []float64, stiffness float64) (distance, ofAlpha, ofP float64) {
	for i := range weight {
		gap := math.Abs(alpha[i] - p[i])
		// (α + p + |α − p|)/2 is max(α, p).
		weight[i] = 1 / (1 + stiffness*(alpha[i]+p[i]+gap)/2)
		distance += gap
		ofAlpha += weight[i] * alpha[i]
		ofP += weight[i] * p[i]
	}
	return distance, ofAlpha, ofP
}

func approachGo(step, alpha, p []float64, scale float64) {
	for i := range step {
		step[i] *= scale*p[i] - alpha[i]
		alpha[i] += step[i]
	}
}

func gatherGo(dst, weights []float64, index []int32, rows []float64, stride int) {
	for e, i := range index {
		axpyGo(weights[e], rows[int(i)*stride:][:len(dst)], dst)
	}
}

func scatterGo(src []float64, scale float64, weights []float64, index []int32, rows []float64, stride int) {
	for e, i := range index {
		axpyGo(scale*weights[e], src, rows[int(i)*stride:])
	}
}

// tileGo works in 2 × 4 blocks, whose sums the compiler keeps in registers.
func tileGo(depth int, a []float64, aRow, aCol int, b, c []float64, cRow int) {
	for i := 0; i < TileRows; i += 2 {
		for j := 0; j < TileCols; j += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for l := range depth {
				x, y := a[i*aRow+l*aCol], a[(i+1)*aRow+l*aCol]
				r := (*[4]float64)(b[l*TileCols+j:])
				s0, s1, s2, s3 = s0+x*r[0], s1+x*r[1], s2+x*r[2], s3+x*r[3]
				t0, t1, t2, t3 = t0+y*r[0], t1+y*r[1], t2+y*r[2], t3+y*r[3]
			}
			s, t := (*[4]float64)(c[i*cRow+j:]), (*[4]float64)(c[(i+1)*cRow+j:])
			s[0], s[1], s[2], s[3] = s[0]+s0, s[1]+s1, s[2]+s2, s[3]+s3
			t[0], t[1], t[2], t[3] = t[0]+t0, t[1]+t1, t[2]+t2, t[3]+t3
		}
	}
}

func rotateGo(strip []float64, chain []Rotation) {
	for e, r := range chain {
		rows := (*[2 * StripCols]float64)(strip[(len(chain)-e-1)*StripCols:])
		for j := range StripCols {
			x, y := rows[j], rows[StripCols+j]
			rows[j], rows[StripCols+j] = r.C*x-r.S*y, r.S*x+r.C*y
		}
	}
}
