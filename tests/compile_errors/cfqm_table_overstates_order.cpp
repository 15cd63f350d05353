// expect: a quadrature of the table's order
#include <rotgpe/schemes/cfqm_tables.hpp>
#include <rotgpe/schemes/compositions.hpp>
#include <rotgpe/schemes/splitting_tables.hpp>

struct Boastful : rotgpe::Cf4_2 {
  static constexpr int order = 6;
};

const rotgpe::Cfqm<Boastful, rotgpe::Rkn6> method;
