// expect: CfqmTable
#include <rotgpe/schemes/cfqm_tables.hpp>
#include <rotgpe/schemes/compositions.hpp>
#include <rotgpe/schemes/splitting_tables.hpp>

const rotgpe::Cfqm<rotgpe::Rkn4, rotgpe::Cf4_2> method;
